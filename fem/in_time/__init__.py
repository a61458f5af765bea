"""Response in time by Newmark's scheme, written once on the modal model of a beam or a frame."""
