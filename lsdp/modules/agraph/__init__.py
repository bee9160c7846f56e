"""Annotation graphs: labelled arcs between anchors in time."""
