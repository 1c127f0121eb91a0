// Who the process is and what it may use, and the names of the calls that are most often refused.
#include "elf/process/request.hpp"

namespace ravel::elf {
namespace {

constexpr int kHarnessCall = 0x7276;  // As ravel/verifier.h has it.

Word uname(Request& request) {
  constexpr std::size_t kField = 65;
  const std::string_view triple = convention_of(request.kernel.abi.architecture).triple;
  std::string fields;
  for (const std::string_view field :
       std::initializer_list<std::string_view>{"Linux", "ravel", "6.1.0", "#1", triple.substr(0, triple.find('-')), ""})
    fields.append(field).append(kField - field.size(), '\0');
  request.store_bytes(request.argument(0), fields);
  return 0;
}

Word store_limit(Request& request, int resource, Address into) {
  constexpr int kStackLimit = 3;
  constexpr int kFileLimit = 7;
  if (into == 0) return 0;
  request.store(into, resource == kStackLimit  ? request.kernel.options.stack_size
                      : resource == kFileLimit ? 1024
                                               : kNever);
  request.store(into + 8, kNever);
  return 0;
}

Word getrlimit(Request& request) {
  const int resource = request.integer(0);
  return store_limit(request, resource, request.argument(1));
}

Word prlimit(Request& request) {
  if (request.argument(2) != 0) return request.refuse("the program sets a resource limit, which is not supported");
  const int resource = request.integer(1);
  return store_limit(request, resource, request.argument(3));
}

Word sysinfo(Request& request) {
  const Address into = request.argument(0);
  request.clear({into, 112});
  for (const Word total_or_free : {32, 40}) request.store(into + total_or_free, bit(34));
  request.store(into + 104, 1, 4);  // The unit of those.
  return 0;
}

constexpr SystemCall kOtherCalls[] = {
    {"", kHarnessCall, kHarnessCall, harness_call},
    {"getpid", 39, 172, answer<kProcessId>},
    {"getppid", 110, 173, answer<1>},
    {"getuid", 102, 174, answer<kProcessId>},
    {"geteuid", 107, 175, answer<kProcessId>},
    {"getgid", 104, 176, answer<kProcessId>},
    {"getegid", 108, 177, answer<kProcessId>},
    {"uname", 63, 160, uname},
    {"getrlimit", 97, 163, getrlimit},
    {"prlimit64", 302, 261, prlimit},
    {"sysinfo", 99, 179, sysinfo},
    {"riscv_hwprobe", -1, 258, answer<failure(Error::kNoSuchCall)>},

    {"alarm", 37, -1},
    {"bind", 49, 200},
    {"chdir", 80, 49},
    {"connect", 42, 203},
    {"creat", 85, -1},
    {"dup", 32, 23},
    {"dup2", 33, -1},
    {"dup3", 292, 24},
    {"epoll_create1", 291, 20},
    {"eventfd2", 290, 19},
    {"execve", 59, 221},
    {"fork", 57, -1},
    {"ftruncate", 77, 46},
    {"getdents64", 217, 61},
    {"io_uring_setup", 425, 425},
    {"memfd_create", 319, 279},
    {"mkdir", 83, -1},
    {"mkdirat", 258, 34},
    {"pipe", 22, -1},
    {"pipe2", 293, 59},
    {"pselect6", 270, 72},
    {"ptrace", 101, 117},
    {"rename", 82, -1},
    {"renameat2", 316, 276},
    {"rt_sigsuspend", 130, 133},
    {"rt_sigtimedwait", 128, 137},
    {"select", 23, -1},
    {"setitimer", 38, 103},
    {"setrlimit", 160, 164},
    {"shmget", 29, 194},
    {"socket", 41, 198},
    {"socketpair", 53, 199},
    {"timer_create", 222, 107},
    {"timerfd_create", 283, 85},
    {"unlink", 87, -1},
    {"unlinkat", 263, 35},
    {"vfork", 58, -1},
    {"wait4", 61, 260},
    {"futex_waitv", 449, 449},
};

}  // namespace

std::span<const SystemCall> other_calls() { return kOtherCalls; }

}  // namespace ravel::elf
