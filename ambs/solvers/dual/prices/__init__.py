"""Prices for the columns, and the bounds and reduced costs that follow from them."""
