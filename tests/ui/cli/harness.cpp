#include "tests/ui/cli/harness.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <sstream>
#include <thread>

namespace ravel::cli {

namespace fs = std::filesystem;

std::string small_test(const std::string& name) {
  return "AArch64 " + name + R"(
{ 0:X1=x; 0:X2=y; 1:X1=x; 1:X2=y; }
 P0          | P1          ;
 MOV W0,#1   | LDR W0,[X2] ;
 STR W0,[X1] | LDR W3,[X1] ;
 STR W0,[X2] |             ;
exists (1:X0=1 /\ 1:X3=0)
)";
}

// Each thread mixes its own number into x again and again, so almost every interleaving leaves a new value.
std::string endless_test(const std::string& name) {
  constexpr int kThreads = 6;
  constexpr int kRounds = 6;
  const auto row = [](const std::string& cell) {
    std::string text;
    for (int thread = 0; thread < kThreads; ++thread) {
      text += fmt::format(fmt::runtime(cell), thread) + (thread + 1 < kThreads ? " | " : " ;\n");
    }
    return text;
  };
  std::string text = "AArch64 " + name + "\n{ ";
  for (int thread = 0; thread < kThreads; ++thread) text += fmt::format("{}:X1=x; ", thread);
  text += "}\n" + row("P{}");
  for (int round = 0; round < kRounds; ++round) {
    text += row("LDR W0,[X1]") + row("ADD W0,W0,W0,LSL #1") + row("ADD W0,W0,#{}") + row("AND W0,W0,#255") +
            row("STR W0,[X1]");
  }
  return text + "exists (x=0)\n";
}

Words test_names(const std::string& log) {
  Words names;
  std::istringstream lines(log);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("Test ")) names.push_back(line.substr(5, line.find(' ', 5) - 5));
  }
  return names;
}

bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(60);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

void CliTest::SetUp() {
  home_ = fs::current_path();
  std::string pattern = fs::temp_directory_path() / "ravel-cli-XXXXXX";
  ASSERT_NE(mkdtemp(pattern.data()), nullptr);
  scratch_ = pattern;
  fs::current_path(scratch_);
}

void CliTest::TearDown() {
  if (child_ != 0) {
    send(SIGKILL);
    waitpid(child_, nullptr, 0);
  }
  fs::current_path(home_);
  fs::remove_all(scratch_);
}

void CliTest::write(const fs::path& path, const std::string& contents) {
  if (path.has_parent_path()) fs::create_directories(path.parent_path());
  std::ofstream(path, std::ios::binary) << contents;
}

std::string CliTest::read(const fs::path& path) {
  std::ostringstream contents;
  contents << std::ifstream(path, std::ios::binary).rdbuf();
  return contents.str();
}

void CliTest::start(const Words& arguments, Streams streams) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int target = 0;
  for (const auto& [given, file] : {std::pair(streams.in, "stdin"), {streams.out, "stdout"}, {streams.err, "stderr"}}) {
    write(file, "");
    if (given >= 0) {
      posix_spawn_file_actions_adddup2(&actions, given, target++);
    } else {
      posix_spawn_file_actions_addopen(&actions, target++, file, O_RDWR, 0);
    }
  }
  Words words = arguments;
  words.insert(words.begin(), RAVEL_PROGRAM);
  std::vector<char*> argv;
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  const int error = posix_spawn(&child_, RAVEL_PROGRAM, &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category(), RAVEL_PROGRAM);
}

Finished CliTest::finish() {
  int status = 0;
  if (!eventually([&] { return waitpid(child_, &status, WNOHANG) == child_; })) {
    throw std::runtime_error("ravel did not end");
  }
  child_ = 0;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read("stdout"), read("stderr")};
}

Finished CliTest::ravel(const Words& arguments, Streams streams) {
  start(arguments, streams);
  return finish();
}

void CliTest::send(int signal) const {
  ASSERT_GT(child_, 0);
  kill(child_, signal);
}

std::string CliTest::status_field(const std::string& name) const {
  const std::string status = read(fmt::format("/proc/{}/status", child_));
  return status.substr(status.find(name + ":") + name.size() + 1);
}

int CliTest::thread_count() const { return std::stoi(status_field("Threads")); }

bool CliTest::catches(int signal) const { return std::stoull(status_field("SigCgt"), nullptr, 16) >> (signal - 1) & 1; }

double CliTest::cpu_seconds() const {
  clockid_t clock = 0;
  timespec time{};
  if (clock_getcpuclockid(child_, &clock) != 0 || clock_gettime(clock, &time) != 0) return 0;
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

}  // namespace ravel::cli
