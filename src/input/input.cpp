#include "input.hpp"

#include "litmus_names.hpp"
#include "text.hpp"

namespace ravel {

std::string decode_input(std::string bytes) { return decode_text(std::move(bytes)); }

std::unique_ptr<const OpenedInput> open_input(std::string_view contents, const OpenOptions& /*options*/) {
  auto input = std::make_unique<OpenedInput>();
  input->text = contents;
  input->test = parse_litmus(input->text);
  input->names = std::make_unique<LitmusNames>(input->test, input->text);
  return input;
}

}  // namespace ravel
