"""The HTML and Typst templates."""
