"""The plugin's life cycle and its list of algorithms."""
