"""The command line. Each verb is a Django management command."""
