// `ravel serve`: the explorer in a browser.
#include <fmt/core.h>
#include <tbb/global_control.h>

#include <csignal>
#include <filesystem>
#include <future>

#include "src/explore/input/file.hpp"
#include "src/suite/machine.hpp"
#include "src/ui/cli/command.hpp"
#include "src/ui/cli/interrupt.hpp"
#include "src/ui/web/assets.hpp"
#include "src/ui/web/questions.hpp"
#include "src/ui/web/state_json.hpp"
#include "src/ui/web/workers.hpp"

namespace ravel::cli {
namespace {

using namespace std::chrono_literals;

constexpr int kUsualPort = 8642;
constexpr std::chrono::duration<double> kUsualQuestionTime = 60s;
constexpr std::uint64_t kUsualQuestionBytes = std::uint64_t{1} << 30;
constexpr std::chrono::duration<double> kTimeToWindUp = 5s;
constexpr std::uint64_t kBytesBesideTables = std::uint64_t{1} << 30;  // Threads' stacks count, used or not.
constexpr std::size_t kMaxServedFileBytes = std::size_t{10} << 20;

constexpr Option kServeOptions[] = {
    {"port", "N", "The port on 127.0.0.1, or 0 for any (default: 8642 if it is free)",
     [](Options& options, std::string_view value) { options.port = static_cast<int>(parse_count(value, 0, 65535)); }},
    {"model", "NAME", "The operational model to start with"},
    {"topology", "TREE", "For flowing: the tree of queues to start with"},
    {"timeout", "SECONDS", "The time for each request (default: 60)"},
    {"max-memory", "SIZE", "The memory for each search (default: 1G, or an eighth of memory if that is less)"},
    {"as-worker"},  // How the server starts the processes that answer for it.
    {"jobs"},
    {"format"},
    {"stats"}};

ExitStatus work_for_server(ExploreOptions limits) {
  limits.monitor = &process_monitor;
  std::signal(web::kCancelSignal, [](int) { process_monitor.interrupted = true; });
  web::confine(*limits.max_memory + *limits.max_memory / 2 + kBytesBesideTables);
  const tbb::global_control cores(tbb::global_control::max_allowed_parallelism, suite::usable_cores());
  web::answer_the_page(limits);
  return ExitStatus::kComplete;
}

int bind_port(web::HttpServer& server, std::optional<int> wanted) {
  int port = server.bind(wanted.value_or(kUsualPort));
  if (port == 0 && !wanted) port = server.bind(0);
  if (port != 0) return port;
  throw UsageError(fmt::format("cannot listen on port {}; give another --port, or 0 for any", wanted.value_or(0)));
}

void serve_until_interrupted(const Options& options, const std::string& start, Console& console) {
  Arguments worker_arguments = {"ravel", "serve", "--as-worker"};
  for (const auto& [name, value] : options.given) {
    if (!value.empty()) worker_arguments.push_back(fmt::format("--{}={}", name, value));
  }
  web::Workers workers(worker_arguments, *options.explore.timeout + kTimeToWindUp);
  const web::Site site = {
      .get =
          [&](const std::string& path) {
            return path == "/start.json" ? web::Site::Page{"application/json", start} : web::find_page(path);
          },
      .ask = std::bind_front(&web::Workers::ask, &workers),
      .cancel = std::bind_front(&web::Workers::cancel, &workers)};

  const Monitor& monitor = watch_for_interrupts();
  const std::unique_ptr<web::HttpServer> server = web::make_http_server();
  console.print(fmt::format("Open http://127.0.0.1:{}/ in a browser. Ctrl-C stops the server.\n",
                            bind_port(*server, options.port)));
  console.flush();
  std::future<void> running = std::async(std::launch::async, [&] { server->run(site); });
  while (running.wait_for(50ms) == std::future_status::timeout) {
    if (!monitor.interrupted) continue;
    server->stop();
    workers.kill_all();
  }
  running.get();
}

ExitStatus serve(Options& options, Console& console) {
  ExploreOptions& explore = options.explore;
  if (!explore.timeout) explore.timeout = kUsualQuestionTime;
  if (!explore.max_memory)
    explore.max_memory = std::min(kUsualQuestionBytes, suite::usable_memory() / 2 / web::Workers::kMost);
  if (options.value_of("as-worker"))
    return work_for_server({.unroll = explore.unroll, .timeout = explore.timeout, .max_memory = explore.max_memory});
  if (options.paths.size() > 1) throw UsageError("'ravel serve' takes at most one file");
  const std::string model = options.value_of("model").value_or("");
  if (const auto row = std::ranges::find(models(), model, &Model::name);
      !model.empty() && (row == models().end() || row->build == nullptr)) {
    throw UsageError(fmt::format("'{}' is not an operational model; see 'ravel models'", model));
  }

  std::string name;
  std::string contents;
  for (const std::string& path : options.paths) {
    name = std::filesystem::path(path).filename();
    contents = read_bytes(path, kMaxServedFileBytes, watch_for_interrupts().interrupted);
    contents = in_file(path, "", [&] { return decode_input(contents); });
  }
  serve_until_interrupted(options, web::start_json(name, contents, model, options.value_of("topology").value_or("")),
                          console);
  return ExitStatus::kComplete;
}

}  // namespace

const Command kServeCommand = {
    .name = "serve",
    .operands = "[options] [FILE]",
    .summary = "Explore a program in a browser",
    .about = "The page starts with FILE, or else with an example. Only this machine can reach it.",
    .options = {kSearchOptions, kServeOptions},
    .execute = serve};

}  // namespace ravel::cli
