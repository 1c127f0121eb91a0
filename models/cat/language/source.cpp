#include "models/cat/language/source.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <optional>

#include "models/cat/language/parser.hpp"
#include "ravel/limits.hpp"

namespace ravel::cat {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMaxFiles = 1000;

// herd7's cross.cat builds every coherence order in cat itself. The bundled one means the same and lets the engine
// choose the order a write at a time, so it stands in for a file that has exactly those tokens.
constexpr std::uint64_t kCrossDigest = 0x225c2ef7d2e84eec;

// FNV-1a, which is the same on every machine.
constexpr std::uint64_t kEmptyDigest = 0xcbf29ce484222325;
void absorb(std::uint64_t& digest, std::string_view text) {
  constexpr std::uint64_t kPrime = 0x100000001b3;
  for (const char c : text) digest = (digest ^ static_cast<unsigned char>(c)) * kPrime;
  digest *= kPrime;
}

std::uint64_t digest_of(std::span<const Token> tokens) {
  std::uint64_t digest = kEmptyDigest;
  for (const Token& token : tokens) absorb(digest, token.text);
  return digest;
}

std::string read_bytes(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string text(kMaxFileBytes + 1, '\0');
  file.read(text.data(), static_cast<std::streamsize>(text.size()));
  if (!file.eof()) throw std::runtime_error(fmt::format("it is unreadable or over {} bytes", kMaxFileBytes));
  return text.substr(0, static_cast<std::size_t>(file.gcount()));
}

// A file on disk, or else a bundled one.
struct Origin {
  std::string path;
  const BundledFile* bundled = nullptr;

  std::string identity() const {
    std::error_code ignored;
    return fmt::format("\"{}", bundled != nullptr ? path : "/" + fs::weakly_canonical(path, ignored).string());
  }
};

std::optional<Origin> find_bundled(std::string_view name) {
  const auto found = std::ranges::find(bundled_files(), name, &BundledFile::name);
  return found == bundled_files().end() ? std::nullopt : std::optional(Origin{std::string(name), &*found});
}

void collect_labels(std::span<const Statement> statements, std::set<std::string>& labels) {
  for (const Statement& statement : statements) {
    if (statement.kind != Statement::Kind::kMissing && !statement.label.empty()) labels.insert(statement.label);
    collect_labels(statement.body, labels);
    collect_labels(statement.otherwise, labels);
  }
}

bool says_nothing(const Statement& statement) {
  return statement.kind == Statement::Kind::kInclude && std::ranges::all_of(statement.body, says_nothing);
}

class Reader {
 public:
  Reader(Source& source, const CatOptions& options) : source_(source), options_(options) {}

  std::optional<Origin> find(std::string_view name, const fs::path& first_folder) const {
    std::vector<fs::path> folders = {first_folder};
    folders.insert(folders.end(), options_.include_folders.begin(), options_.include_folders.end());
    for (const fs::path& folder : folders) {
      std::error_code ignored;
      const fs::path path = folder / name;
      if (fs::exists(path, ignored) && !fs::is_directory(path, ignored)) return Origin{path.string()};
    }
    return find_bundled(name);
  }

  Statement read(const Origin& origin) {
    const auto number = static_cast<std::uint32_t>(source_.files.size());
    const Source::File& file = source_.files.emplace_back(Source::File{origin.path, text_of(origin)});
    absorb(source_.digest, file.text);
    const std::vector<Token> tokens = tokenise(file.text, number);
    if (origin.bundled == nullptr && digest_of(tokens) == kCrossDigest) return read_bundled("cross.cat");

    open_.push_back(origin.identity());
    Statement included{.kind = Statement::Kind::kInclude, .name = source_.symbols.intern(open_.back())};
    included.body = parse(tokens, source_.symbols, [&](const Token& name) { return include(name, origin); });
    open_.pop_back();
    return included;
  }

  Statement read_bundled(std::string_view name) { return read(find_bundled(name).value_or(Origin{})); }

 private:
  std::string text_of(const Origin& origin) const {
    if (origin.bundled != nullptr) return std::string(origin.bundled->text);
    try {
      return options_.read ? options_.read(origin.path) : read_bytes(origin.path);
    } catch (const std::runtime_error& error) {
      throw CatError(fmt::format("{}: error: {}\n", printable(origin.path), error.what()));
    }
  }

  // A bundled file means the same whatever is on disk.
  Statement include(const Token& name, const Origin& from) {
    const std::optional<Origin> origin =
        from.bundled != nullptr ? find_bundled(name.text) : find(name.text, fs::path(from.path).parent_path());
    if (!origin) {
      return {.kind = Statement::Kind::kMissing,
              .place = name.place,
              .label = fmt::format("cannot find '{}'; name its folder with -I", name.text)};
    }
    if (std::ranges::find(open_, origin->identity()) != open_.end()) {
      throw ModelError(name.place, fmt::format("'{}' includes itself; remove one include of the cycle", name.text));
    }
    if (open_.size() >= kMaxNesting || source_.files.size() >= kMaxFiles) {
      throw ModelError(name.place, fmt::format("a model may have {} includes, nested {} deep", kMaxFiles, kMaxNesting));
    }
    return read(*origin);
  }

  Source& source_;
  const CatOptions& options_;
  std::vector<std::string> open_;
};

}  // namespace

std::string Source::position(Place place) const {
  const SourcePosition at = locate(files[place.file].text, place.span);
  return fmt::format("{}:{}:{}", files[place.file].path, at.line, at.column);
}

std::string Source::render(const ModelError& error) const {
  const File& file = files[error.place().file];
  return ravel::render(InputError(error.place().span, error.what()), file.path, file.text);
}

Source read_source(const std::string& name, const CatOptions& options, bool only_bundled) {
  Source source{.skipped_checks = {options.skipped_checks.begin(), options.skipped_checks.end()},
                .variants = {options.variants.begin(), options.variants.end()},
                .digest = kEmptyDigest};
  absorb(source.digest, fmt::format("{};{}", fmt::join(source.skipped_checks, ","), fmt::join(source.variants, ",")));
  Reader reader(source, options);
  const std::optional<Origin> origin = only_bundled ? find_bundled(name) : reader.find(name, {});
  if (!origin) {
    throw CatError(
        fmt::format("{}: error: there is no such file or bundled model; see 'ravel models'\n", printable(name)));
  }
  try {
    source.statements.push_back(reader.read_bundled("stdlib.cat"));
    const Place start{.file = static_cast<std::uint32_t>(source.files.size())};
    // It would allow everything, and is far more likely a slip than a wish.
    if (says_nothing(source.statements.emplace_back(reader.read(*origin)))) {
      throw ModelError(start, "this model is empty; expected a statement, such as 'include', 'let' or 'acyclic'");
    }
  } catch (const ModelError& error) {
    throw CatError(source.render(error));
  }
  std::set<std::string> labels;
  collect_labels(source.statements, labels);
  for (const std::string& skipped : source.skipped_checks) {
    if (labels.contains(skipped)) continue;
    throw CatError(printable(fmt::format("{}: error: there is no check '{}' to skip; the named ones are: {}",
                                         origin->path, skipped, fmt::join(labels, ", "))) +
                   '\n');
  }
  return source;
}

}  // namespace ravel::cat
