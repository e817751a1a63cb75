// What handler.h needs to know of the system, for the machines that run several.

#ifdef GOOS_openbsd
#define LIBC
#endif
#ifdef GOOS_darwin
#define LIBC
#endif
#ifdef GOOS_ios
#define LIBC
#endif

#ifndef LIBC
#define REALTIME
#ifndef GOOS_freebsd
#define VFORK
#endif
#endif
