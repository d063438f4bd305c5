"""A sparse LDL factorisation of quasi-definite matrices, for the interior point method."""
