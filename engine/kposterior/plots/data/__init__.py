"""The data, order, colours and words of the pictures. Importing these loads no plotting library."""
