# Writes OUTPUT, a C++ file that holds the text of each of FILES.
set(rows "")
foreach(path ${FILES})
  file(READ ${path} text)
  get_filename_component(name ${path} NAME)
  string(APPEND rows "      {\"${name}\", R\"cat(${text})cat\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"models/cat/language/source.hpp\"

std::span<const ravel::cat::BundledFile> ravel::cat::bundled_files() {
  static constexpr BundledFile kFiles[] = {
${rows}  };
  return kFiles;
}
")
