"""The checks of real_clients.py, one module for each job."""
