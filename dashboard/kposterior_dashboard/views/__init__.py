"""The live pictures. The page holds one `ViewSet`, and gives it a `ViewRequest` for each frame."""
