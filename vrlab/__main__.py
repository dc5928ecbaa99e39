"""`python -m vrlab` does what `vrlab` does."""

from vrlab.cli.main import main

if __name__ == "__main__":
    main()
