// A guarded HTTP server on the loopback address.
//
// It lives in a module that only `ravel serve` loads. Debian's cpp-httplib brings in OpenSSL, and loading that would
// more than double the time that every other command takes on a small test.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace ravel::web {

constexpr std::size_t kMaxRequestBytes = std::size_t{16} << 20;

// Sends part of a response. Returns false if the client has gone.
using Send = std::function<bool(std::string_view)>;

struct Site {
  struct Page {
    std::string_view type;  // Empty if there is no such page.
    std::string_view body;
  };

  std::function<Page(const std::string& path)> get;
  // For POST /api/ask and /api/cancel. The ticket is the client's own name for a question.
  std::function<void(const std::string& ticket, const std::string& body, const Send&)> ask;
  std::function<void(const std::string& ticket)> cancel;
};

class HttpServer {
 public:
  virtual ~HttpServer() = default;

  // Takes any free port if `port` is 0. Returns the port, or 0 if it cannot be had.
  virtual int bind(int port) = 0;
  // Calls the site, from many threads, until stop().
  virtual void run(const Site& site) = 0;
  virtual void stop() = 0;
};

// Loads the module. Throws std::runtime_error.
std::unique_ptr<HttpServer> make_http_server();

}  // namespace ravel::web

// The module's one entry point.
extern "C" ravel::web::HttpServer* ravel_new_http_server();
