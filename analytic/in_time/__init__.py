"""Exact response in time, written once on the modal model of a beam or a frame."""
