"""The strategies that only look for better solutions."""
