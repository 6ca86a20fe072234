"""The process: serving, who may connect, the workers and the pacing of the event loop. It knows no page."""
