"""The methods that score fitted block models: cross-validation and the information criteria."""
