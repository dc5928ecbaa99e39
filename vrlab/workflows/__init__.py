"""What the commands do when they join several layers."""
