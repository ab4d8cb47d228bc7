// Hints on inlining, in each compiler's words.
#pragma once

#ifdef __GNUC__
#define BREAKSTAT_ALWAYS_INLINE [[gnu::always_inline]]
#define BREAKSTAT_NEVER_INLINE [[gnu::noinline]]
#define BREAKSTAT_INLINE_CALLS [[gnu::flatten]]
#else
#define BREAKSTAT_ALWAYS_INLINE __forceinline
#define BREAKSTAT_NEVER_INLINE __declspec(noinline)
#define BREAKSTAT_INLINE_CALLS
#endif
