#include "src/suite/process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <system_error>

#include "src/suite/files.hpp"

namespace ravel::suite {
namespace {

constexpr int kStopCheckMilliseconds = 50;
constexpr std::size_t kMaxErrorBytes = 4096;

File memory_file(const char* name) { return File::adopt(memfd_create(name, MFD_CLOEXEC), name); }

std::string collect_output(const File& pipe, pid_t child, const Invocation& invocation) {
  std::string output;
  std::array<char, 1 << 16> block;
  bool was_stopped = false;
  while (output.size() <= invocation.max_output) {
    if (!was_stopped && invocation.stop != nullptr && *invocation.stop) was_stopped = kill(child, SIGTERM) == 0;
    pollfd readable = {.fd = pipe.descriptor(), .events = POLLIN};
    if (poll(&readable, 1, kStopCheckMilliseconds) <= 0) continue;
    const ssize_t count = read(pipe.descriptor(), block.data(), block.size());
    if (count == 0 || (count < 0 && errno != EINTR)) return output;
    if (count > 0) output.append(block.data(), static_cast<std::size_t>(count));
  }
  kill(child, SIGKILL);
  return output;
}

}  // namespace

pid_t spawn(const std::string& program, std::vector<std::string> words, std::array<int, 3> streams,
            std::string_view hidden) {
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  std::vector<char*> variables;
  for (char** next = environ; *next != nullptr; ++next) {
    if (hidden.empty() || !std::string_view(*next).starts_with(hidden)) variables.push_back(*next);
  }
  variables.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; stream < 3; ++stream) {
    if (streams[stream] >= 0) posix_spawn_file_actions_adddup2(&actions, streams[stream], stream);
  }
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  pid_t child = 0;
  const int error = posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), variables.data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category(), fmt::format("cannot run '{}'", program));
  return child;
}

// Only the output is a pipe, so neither side can block the other.
Completion run_process(const Invocation& invocation) {
  const File input = memory_file("standard input");
  const File errors = memory_file("standard error");
  input.write(invocation.input);
  lseek(input.descriptor(), 0, SEEK_SET);
  std::array<int, 2> ends{};
  const File reader = File::adopt(pipe2(ends.data(), O_CLOEXEC) == 0 ? ends[0] : -1, "a pipe");
  const pid_t child =
      spawn(invocation.words.front(), invocation.words,
            {input.descriptor(), File::adopt(ends[1], "a pipe").descriptor(), errors.descriptor()}, invocation.hidden);

  Completion completion = {.output = collect_output(reader, child, invocation)};
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  completion.status = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
  completion.errors = errors.read(0, kMaxErrorBytes);
  if (completion.errors.ends_with('\n')) completion.errors.pop_back();
  return completion;
}

}  // namespace ravel::suite
