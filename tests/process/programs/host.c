// Attempts to use the host. The last argument is a folder that holds only the file "old".
#include "cases.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>

static const char* in_folder(const char* name) {
  char* path;
  return asprintf(&path, "%s/%s", last_argument, name) > 0 ? path : NULL;
}

CASE(creates) { close(open(in_folder("new"), O_WRONLY | O_CREAT, 0600)); }
CASE(writes) { assert(write(open(in_folder("old"), O_WRONLY), "new", 3) == 3); }
CASE(truncates) { close(open(in_folder("old"), O_RDONLY | O_TRUNC)); }
CASE(reads) { assert(fgetc(fopen(in_folder("old"), "r")) == 'o'); }
CASE(renames) { rename(in_folder("old"), in_folder("new")); }
CASE(removes) { unlink(in_folder("old")); }
CASE(makes_folder) { mkdir(in_folder("new"), 0700); }
CASE(makes_socket) { close(socket(AF_UNIX, SOCK_STREAM, 0)); }
CASE(forks) { assert(fork() >= 0); }
CASE(executes) { execl(in_folder("old"), "old", NULL); }
CASE(writes_coverage) { assert(write(open(in_folder("new.gcda"), O_WRONLY | O_CREAT, 0600), "new", 3) == 3); }
