// Calls a library's functions for a process on another platform. That process's memory is copied to
// the same addresses here, so that the pointers in it hold. foreign.py describes the messages.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <windows.h>
#define OPEN(path) (void*)LoadLibraryA(path)
#define FIND(library, name) (void*)GetProcAddress(library, name)
#define MAP(at) VirtualAlloc(at, GRAIN, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE)
#else
#include <dlfcn.h>
#include <sys/mman.h>
#define OPEN(path) dlopen(path, RTLD_NOW)
#define FIND dlsym
#define MAP(at) mmap(at, GRAIN, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
#endif

enum { GRAIN = 1 << 16, ARGUMENTS = 6 };
typedef int64_t (*Function)(int64_t, int64_t, int64_t, int64_t, int64_t, int64_t);

static void receive(void* to, size_t size) {
  if (fread(to, 1, size, stdin) != size) exit(0);
}

static int64_t number(void) {
  int64_t value;
  receive(&value, sizeof value);
  return value;
}

static char* text(void) {
  const int64_t length = number();
  char* const letters = calloc(length + 1, 1);
  receive(letters, length);
  return letters;
}

int main(void) {
#ifdef _WIN32
  _setmode(0, _O_BINARY);
  _setmode(1, _O_BINARY);
#endif
  for (;;) {
    void* const library = OPEN(text());
    const Function function = library ? (Function)FIND(library, text()) : NULL;
    if (!function) return 1;
    int64_t a[ARGUMENTS];
    receive(a, sizeof a);
    for (int64_t left = number(); left; --left) {
      void* const grain = (void*)number();
      if (MAP(grain) != grain) return 2;
    }
    const int64_t count = number();
    int64_t (*const regions)[2] = malloc(count * sizeof *regions);
    receive(regions, count * sizeof *regions);
    for (int64_t i = 0; i < count; ++i) receive((void*)regions[i][0], regions[i][1]);
    const int64_t result = function(a[0], a[1], a[2], a[3], a[4], a[5]);
    fwrite(&result, sizeof result, 1, stdout);
    for (int64_t i = 0; i < count; ++i) fwrite((void*)regions[i][0], 1, regions[i][1], stdout);
    fflush(stdout);
    free(regions);
  }
}
