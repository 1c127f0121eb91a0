#include "src/ui/cli/machine.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

namespace ravel::cli {
namespace {

constexpr std::uint64_t kUnlimited = std::numeric_limits<std::uint64_t>::max();

// A group is bound by its ancestors' limits too. In a container, only the root of `mount` may exist.
std::uint64_t group_limit(const std::string& mount, std::string group, const std::string& file) {
  std::uint64_t least = kUnlimited;
  while (true) {
    std::ifstream stream(std::string(mount).append(group).append(file));
    if (std::uint64_t limit = 0; stream >> limit) least = std::min(least, limit);  // Or else it says "max".
    const std::size_t slash = group.rfind('/');
    if (slash == std::string::npos) return least;
    group.resize(slash);
  }
}

// Each line is "id:controllers:group". Version 2 names no controllers.
std::uint64_t control_group_limit() {
  std::uint64_t least = kUnlimited;
  std::ifstream groups("/proc/self/cgroup");
  std::string id;
  std::string controllers;
  std::string group;
  while (std::getline(groups, id, ':') && std::getline(groups, controllers, ':') && std::getline(groups, group)) {
    if (controllers.empty()) {
      least = std::min(least, group_limit("/sys/fs/cgroup", group, "/memory.max"));
    } else if (controllers == "memory") {
      least = std::min(least, group_limit("/sys/fs/cgroup/memory", group, "/memory.limit_in_bytes"));
    }
  }
  return least;
}

}  // namespace

std::uint64_t usable_memory() {
  const auto physical =
      static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
  rlimit address_space = {RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  return std::min<std::uint64_t>({physical, control_group_limit(), address_space.rlim_cur});
}

}  // namespace ravel::cli
