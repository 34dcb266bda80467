"""What compiled code stands on: the kernel cache, the source generator and SIMD arithmetic."""
