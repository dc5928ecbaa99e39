"""Making a lab file and aligning it with the tracker."""
