// Who the process is and what it may use.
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
    {"getpriority", 140, 141, answer<20>},  // The kernel gives 20 less the niceness.
    {"riscv_hwprobe", -1, 258, answer<failure(Error::kNoSuchCall)>},
};

}  // namespace

std::span<const SystemCall> other_calls() { return kOtherCalls; }

}  // namespace ravel::elf
