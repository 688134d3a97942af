"""One module for each toolbox entry: declare the dialog, read, call ``core``, write."""
