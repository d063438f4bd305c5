"""An interior point method whose linear algebra decomposes the program, and branch and bound on top of it."""
