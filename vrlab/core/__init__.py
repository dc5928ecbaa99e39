"""What every layer needs: errors, text and YAML files, bundled files, progress."""
