"""One open page: its controls, the slots of its views, and the link to the browser."""
