// Wine 8.0 lacks bcryptprimitives.dll, without whose ProcessPrng no Go program
// starts. scripts/exec-wine builds this stand-in.

#include <windows.h>

// RtlGenRandom, by the name that advapi32.dll exports.
BOOLEAN NTAPI SystemFunction036(PVOID buffer, ULONG length);

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T length)
{
	return SystemFunction036(data, (ULONG)length);
}
