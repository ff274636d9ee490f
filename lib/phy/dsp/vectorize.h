// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/// Compiles a function of plain loops for any x86-64, for AVX2 with FMA and for AVX-512; the loader
/// picks one. Every arm64 has NEON, so it needs no choice. ThreadSanitizer cannot run resolvers.
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12 && !defined(__SANITIZE_THREAD__)
#define HAMNET70_VECTORIZE                                                                         \
    __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#else
#define HAMNET70_VECTORIZE
#endif

/// Goes before a loop whose turns do not depend on each other. Unlike with `omp simd`, GCC then
/// vectorises it even if it has structs for variables.
#ifdef __clang__
#define HAMNET70_INDEPENDENT _Pragma("omp simd")
#else
#define HAMNET70_INDEPENDENT _Pragma("GCC ivdep")
#endif
