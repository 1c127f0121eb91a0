#include "src/suite/machine.hpp"

#include <sys/resource.h>
#include <tbb/info.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "src/core/strings.hpp"

namespace ravel::suite {
namespace {

std::string contents_of(const std::string& path) { return (std::ostringstream() << std::ifstream(path).rdbuf()).str(); }

bool lists(std::string_view list, std::string_view item) {
  return (',' + std::string(list) + ',').find(',' + std::string(item) + ',') != std::string::npos;
}

// Each line is "id:controllers:group". Version 2 names no controllers.
std::string_view group_of(std::string_view groups, std::string_view controller) {
  while (!groups.empty()) {
    std::string_view line = take_line(groups);
    take_line(line, ':');
    if (lists(take_line(line, ':'), controller)) return line;
  }
  return "";
}

// With no limit, these files say "max" or -1.
void apply_limits(const std::string& folder, std::string_view controller, Quotas& quotas) {
  if (controller != "cpu") {
    std::ifstream file(folder + (controller.empty() ? "/memory.max" : "/memory.limit_in_bytes"));
    if (std::uint64_t bytes = 0; file >> bytes) quotas.bytes = std::min(quotas.bytes, bytes);
  }
  if (controller == "memory") return;
  std::ifstream file(folder + (controller.empty() ? "/cpu.max" : "/cpu.cfs_quota_us"));
  std::int64_t time = 0;
  std::int64_t period = 0;
  if (!(file >> time) || time <= 0) return;
  if (!controller.empty()) file = std::ifstream(folder + "/cpu.cfs_period_us");
  if (file >> period && period > 0) quotas.cores = std::min<std::uint64_t>(quotas.cores, (time + period - 1) / period);
}

const Quotas& own_quotas() {
  static const Quotas quotas = control_group_quotas("/proc/self");
  return quotas;
}

}  // namespace

// Each line of mountinfo is "id parent device root folder ... - type source options".
Quotas control_group_quotas(const std::string& process) {
  Quotas quotas;
  const std::string groups = contents_of(process + "/cgroup");
  const std::string mounts = contents_of(process + "/mountinfo");
  for (std::string_view rest = mounts; !rest.empty();) {
    std::string_view line = take_line(rest);
    if (line.find(" - cgroup") == std::string_view::npos) continue;
    for (int skipped = 0; skipped < 3; ++skipped) take_word(line);
    const std::string_view root = take_word(line);
    const std::string mount(take_word(line));
    const bool is_version_2 = line.find(" - cgroup2 ") != std::string_view::npos;
    for (const std::string_view controller : {"", "cpu", "memory"}) {
      if (controller.empty() ? !is_version_2 : !lists(line.substr(line.rfind(' ') + 1), controller)) continue;
      // A container may have only its own part of the tree mounted. A group is bound by its ancestors' limits too.
      std::string_view group = group_of(groups, controller);
      if (root != "/") group.remove_prefix(group.starts_with(root) ? root.size() : group.size());
      for (; group.starts_with('/') && group != "/"; group = group.substr(0, group.rfind('/'))) {
        apply_limits(mount + std::string(group), controller, quotas);
      }
      apply_limits(mount, controller, quotas);
    }
  }
  return quotas;
}

std::uint64_t usable_memory() {
  const auto physical =
      static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
  rlimit address_space = {RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  return std::min<std::uint64_t>({physical, own_quotas().bytes, address_space.rlim_cur});
}

unsigned usable_cores() {
  return static_cast<unsigned>(std::min<std::uint64_t>(tbb::info::default_concurrency(), own_quotas().cores));
}

}  // namespace ravel::suite
