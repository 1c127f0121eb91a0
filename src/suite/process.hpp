// Runs another program. No shell takes part, so arguments are never interpreted.
#pragma once

#include <sys/types.h>

#include <array>
#include <atomic>
#include <string>
#include <string_view>
#include <vector>

namespace ravel::suite {

struct Invocation {
  std::vector<std::string> words;  // The first is looked up in PATH.
  std::string_view input;
  std::size_t max_output = std::size_t{1} << 30;  // Past this many bytes the program is killed.
  const std::atomic<bool>* stop = nullptr;        // Once it is set, the program gets SIGTERM.
  std::string_view hidden;                        // It gets no variable whose NAME=VALUE starts with this.
};

struct Completion {
  int status = 0;  // As a shell gives it: 128 + N after signal N.
  std::string output;
  std::string errors;  // Their beginning, without the last line end.
};

// Both throw std::system_error if the program cannot be started. It gets no descriptor but its three standard streams,
// which are ours where `streams` has -1.
pid_t spawn(const std::string& program, std::vector<std::string> words, std::array<int, 3> streams,
            std::string_view hidden = {});
Completion run_process(const Invocation& invocation);

}  // namespace ravel::suite
