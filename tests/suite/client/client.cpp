// Asks the installed library what the commands ask: client run|why|fences|step FILE
#include <iostream>
#include <ravel/ravel.hpp>

namespace {

void step(const ravel::Input& input) {
  ravel::Session session(input.program(), input.names());
  session.take(0);
  session.undo();
  session.run({});
  const std::optional<ravel::Outcome>& outcome = session.view().outcome;
  std::cout << (outcome ? "Final state: " + describe(input, *outcome) : "No final state") << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const std::string question = argv[1];
  ravel::Report out;
  try {
    const ravel::Input input = ravel::Input::open(argv[2]);
    if (question == "run") out = report(run(input));
    if (question == "why") out = report(explain(input));
    if (question == "fences") out = report(advise(input));
    if (question == "step") step(input);
  } catch (const ravel::FileError& error) {
    out = report(error);
  }
  std::cout << out.output << out.diagnostics;
  return static_cast<int>(out.status);
}
