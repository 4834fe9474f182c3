"""From bytes to a grid of cells: text, workbooks, Parquet, XTbML and archives of them."""
