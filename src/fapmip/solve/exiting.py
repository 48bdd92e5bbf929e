"""What a process tells the driver about its own end. It imports nothing heavy."""

from threading import Event

# Set by a process that ends, or deals with stuck workers itself, once it has a result.
leaves_workers = Event()
