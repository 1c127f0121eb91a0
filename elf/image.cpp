// Does the work of the kernel's loader and of the dynamic linker. An imported symbol gets an address of its own.
#include "elf/image.hpp"

#include <absl/container/flat_hash_map.h>
#include <cxxabi.h>
#include <fmt/core.h>
#include <gelf.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstring>

#include "elf/layout.hpp"
#include "ravel/diagnostic.hpp"

namespace ravel::elf {
namespace {

constexpr Word kMaxImageBytes = Word{16} << 20;
constexpr Word kMaxThreadLocalBytes = Word{64} << 10;

[[noreturn]] void refuse(const std::string& cause) { throw InputError({}, cause); }

void require_intact(bool holds, std::string_view part) {
  if (!holds) refuse(fmt::format("the ELF file is truncated or damaged: cannot read its {}; build it again", part));
}

// The numbers of an architecture's dynamic relocations.
struct RelocationTypes {
  Word absolute, global_data, jump_slot, relative, indirect, copy, module, module_offset, thread_offset;
};

RelocationTypes relocation_types(Architecture architecture) {
  switch (architecture) {
    case Architecture::kAArch64:
      return {R_AARCH64_ABS64, R_AARCH64_GLOB_DAT,   R_AARCH64_JUMP_SLOT,  R_AARCH64_RELATIVE, R_AARCH64_IRELATIVE,
              R_AARCH64_COPY,  R_AARCH64_TLS_DTPMOD, R_AARCH64_TLS_DTPREL, R_AARCH64_TLS_TPREL};
    case Architecture::kRiscV:
      return {R_RISCV_64,   R_RISCV_64,           R_RISCV_JUMP_SLOT,    R_RISCV_RELATIVE,   R_RISCV_IRELATIVE,
              R_RISCV_COPY, R_RISCV_TLS_DTPMOD64, R_RISCV_TLS_DTPREL64, R_RISCV_TLS_TPREL64};
    default:
      return {R_X86_64_64,   R_X86_64_GLOB_DAT, R_X86_64_JUMP_SLOT, R_X86_64_RELATIVE, R_X86_64_IRELATIVE,
              R_X86_64_COPY, R_X86_64_DTPMOD64, R_X86_64_DTPOFF64,  R_X86_64_TPOFF64};
  }
}

std::string machine_name(unsigned machine) {
  switch (machine) {
    case EM_386: return "32-bit x86";
    case EM_ARM: return "32-bit Arm";
    case EM_PPC:
    case EM_PPC64: return "POWER";
    case EM_MIPS: return "MIPS";
    case EM_S390: return "IBM Z";
    default: return fmt::format("machine number {}", machine);
  }
}

class Loader {
 public:
  explicit Loader(Image& image) : image_(image), elf_(image.handle.get()) {}

  void load() {
    read_header();
    read_segments();
    for_each_section([&](Elf_Scn* section, const GElf_Shdr& header) { read_section(section, header); });
    std::ranges::sort(image_.sections, {}, &Section::address);
    for_each_section([&](Elf_Scn* section, const GElf_Shdr& header) {
      if (header.sh_type == SHT_SYMTAB) read_symbols(section, header);
    });
    check_for_main();
    for_each_section([&](Elf_Scn* section, const GElf_Shdr& header) {
      if (header.sh_type == SHT_RELA && (header.sh_flags & SHF_ALLOC) != 0) relocate(section, header);
      if (header.sh_type == SHT_RELR) relocate_packed(section);
    });
    std::ranges::stable_sort(image_.symbols, {}, [](const Symbol& symbol) { return symbol.place.address; });
    read_constructors();
    start_libc();
  }

  void load_as_it_is(const Image::Placer& place) {
    is_as_it_is_ = true;
    read_header();
    place_segments(place);
    for_each_section([&](Elf_Scn* section, const GElf_Shdr& header) { read_section(section, header); });
    std::ranges::sort(image_.sections, {}, &Section::address);
    for (const Word table : {SHT_SYMTAB, SHT_DYNSYM}) {
      for_each_section([&](Elf_Scn* section, const GElf_Shdr& header) {
        if (header.sh_type == table && image_.symbols.empty()) read_symbols(section, header);
        if (header.sh_type == SHT_DYNAMIC) read_soname(section, header);
      });
    }
    for_each_section([&](Elf_Scn* section, const GElf_Shdr& header) {
      if (header.sh_type == SHT_RELA && (header.sh_flags & SHF_ALLOC) != 0) look_for_code_relocations(section);
    });
    std::ranges::stable_sort(image_.symbols, {}, [](const Symbol& symbol) { return symbol.place.address; });
    if (image_.interpreter.empty()) find_libc();
  }

 private:
  void place_segments(const Image::Placer& place) {
    GElf_Ehdr header;
    std::size_t count = 0;
    require_intact(gelf_getehdr(elf_, &header) != nullptr && elf_getphdrnum(elf_, &count) == 0, "program headers");
    const std::string_view file = image_.contents;
    Address end = 0;
    Word alignment = 1;
    for (std::size_t i = 0; i < count; ++i) {
      GElf_Phdr segment;
      require_intact(gelf_getphdr(elf_, static_cast<int>(i), &segment) != nullptr, "program headers");
      if (segment.p_type != PT_LOAD && segment.p_type != PT_INTERP) continue;
      const Footprint in_file = {segment.p_offset, segment.p_filesz};
      require_intact(in_file.size == 0 || Footprint{0, file.size()}.contains(in_file), "segments");
      if (segment.p_type == PT_INTERP) {
        const std::string_view name = in_file.size != 0 ? file.substr(in_file.address, in_file.size) : "";
        image_.interpreter = name.substr(0, name.find('\0'));
        continue;
      }
      require_intact(in_file.size <= segment.p_memsz, "segments");
      if (!Footprint{0, kImageEnd - image_.bias}.contains({segment.p_vaddr, segment.p_memsz}))
        refuse(fmt::format("the code and data reach above {:#x}; make them smaller, and link as usual", kImageEnd));
      image_.segments.push_back(
          {{segment.p_vaddr, segment.p_memsz}, in_file, (segment.p_flags & PF_W) != 0, (segment.p_flags & PF_X) != 0});
      if (in_file.contains({header.e_phoff, 1}))
        image_.program_headers = {segment.p_vaddr + (header.e_phoff - in_file.address), count};
      end = std::max(end, segment.p_vaddr + segment.p_memsz);
      alignment = std::max(alignment, std::bit_floor(segment.p_align));
    }
    require_intact(!image_.segments.empty(), "segments");
    if (header.e_type == ET_DYN) image_.bias = place(end, alignment);
    for (Segment& segment : image_.segments) segment.place.address += image_.bias;
    image_.program_headers.address += image_.bias;
    image_.entry = header.e_entry != 0 ? header.e_entry + image_.bias : 0;
  }

  void look_for_code_relocations(Elf_Scn* section) {
    GElf_Rela entry;
    for (int i = 0; gelf_getrela(data_of(section), i, &entry) != nullptr; ++i) {
      const Section* home = GELF_R_TYPE(entry.r_info) != 0 ? image_.section_at(entry.r_offset + image_.bias) : nullptr;
      image_.relocates_code |= home != nullptr && home->is_code;
    }
  }

  void read_soname(Elf_Scn* section, const GElf_Shdr& header) {
    GElf_Dyn entry;
    for (int i = 0; gelf_getdyn(data_of(section), i, &entry) != nullptr; ++i) {
      if (entry.d_tag == DT_SONAME) image_.soname = name_at(header.sh_link, entry.d_un.d_val);
    }
  }

  // Those that are kept only for old programs may expect other structures.
  bool is_old_version(Word table, int index, std::string_view name) {
    constexpr GElf_Versym kHidden = 0x8000;
    if (table == SHT_SYMTAB)
      return name.find('@') != std::string_view::npos && name.find("@@") == std::string_view::npos;
    return (version_of(index).value_or(0) & kHidden) != 0;
  }

  std::optional<GElf_Versym> version_of(int index) {
    if (!versions_) {
      versions_ = nullptr;
      for_each_section([&](Elf_Scn* section, const GElf_Shdr& header) {
        if (header.sh_type == SHT_GNU_versym) versions_ = data_of(section);
      });
    }
    GElf_Versym version = 0;
    return gelf_getversym(*versions_, index, &version) != nullptr ? std::optional(version) : std::nullopt;
  }

  void read_header() {
    GElf_Ehdr header;
    require_intact(elf_ != nullptr && gelf_getehdr(elf_, &header) != nullptr, "header");
    constexpr std::string_view kExpected = "expected a 64-bit little-endian AArch64, RISC-V or x86-64 executable";
    switch (header.e_machine) {
      case EM_AARCH64: image_.architecture = Architecture::kAArch64; break;
      case EM_RISCV: image_.architecture = Architecture::kRiscV; break;
      case EM_X86_64: image_.architecture = Architecture::kX86; break;
      default: refuse(fmt::format("this ELF file is for {}; {}", machine_name(header.e_machine), kExpected));
    }
    if (header.e_ident[EI_CLASS] != ELFCLASS64) refuse(fmt::format("this ELF file is 32-bit; {}", kExpected));
    if (header.e_ident[EI_DATA] != ELFDATA2LSB) refuse(fmt::format("this ELF file is big-endian; {}", kExpected));
    if (header.e_type == ET_REL) refuse("this is an object file; link it into an executable (compile without -c)");
    if (header.e_type != ET_EXEC && header.e_type != ET_DYN) refuse("this ELF file is not an executable");
    image_.bias = header.e_type == ET_DYN ? kPieBase : 0;
    const Footprint file{0, image_.contents.size()};
    require_intact(file.contains({header.e_shoff, Word{header.e_shnum} * header.e_shentsize}), "section headers");
    require_intact(header.e_shnum == 0 || elf_getshdrstrndx(elf_, &section_names_) == 0, "section names");
  }

  void read_segments() {
    std::size_t count = 0;
    require_intact(elf_getphdrnum(elf_, &count) == 0, "program headers");
    for (std::size_t i = 0; i < count; ++i) {
      GElf_Phdr segment;
      require_intact(gelf_getphdr(elf_, static_cast<int>(i), &segment) != nullptr, "program headers");
      if (segment.p_type != PT_TLS) continue;
      if (segment.p_memsz > kMaxThreadLocalBytes || segment.p_align > kMaxThreadLocalBytes) {
        refuse(fmt::format("the thread-local variables are too large; the limit is {} bytes", kMaxThreadLocalBytes));
      }
      thread_locals_ = {segment.p_vaddr + image_.bias, segment.p_memsz};
      image_.thread_locals.resize(segment.p_memsz);
      const Word alignment = std::max<Word>(segment.p_align, 1);
      if (image_.architecture == Architecture::kAArch64) image_.thread_local_offset = align_up(16, alignment);
      if (image_.architecture == Architecture::kX86) {
        image_.thread_local_offset = 0 - align_up(segment.p_memsz, alignment);
      }
    }
  }

  template <typename Visit>
  void for_each_section(Visit visit) {
    for (Elf_Scn* section = elf_nextscn(elf_, nullptr); section != nullptr; section = elf_nextscn(elf_, section)) {
      GElf_Shdr header;
      require_intact(gelf_getshdr(section, &header) != nullptr, "section headers");
      visit(section, header);
    }
  }

  std::string_view name_at(std::size_t table, std::size_t offset) const {
    const char* name = elf_strptr(elf_, table, offset);
    require_intact(name != nullptr, "names");
    return name;
  }

  std::string symbol_name(std::size_t table, const GElf_Sym& symbol) const {
    const std::string_view name = name_at(table, symbol.st_name);
    return std::string(name.substr(0, name.find('@')));
  }

  static Elf_Data* data_of(Elf_Scn* section) {
    Elf_Data* data = elf_getdata(section, nullptr);
    require_intact(data != nullptr, "sections");
    return data;
  }

  void read_section(Elf_Scn* section, const GElf_Shdr& header) {
    if ((header.sh_flags & SHF_ALLOC) == 0 || header.sh_size == 0) return;
    const bool lists_constructors = header.sh_type == SHT_INIT_ARRAY || header.sh_type == SHT_PREINIT_ARRAY;
    const std::string_view name = name_at(section_names_, header.sh_name);
    if (header.sh_type != SHT_PROGBITS && header.sh_type != SHT_NOBITS && !lists_constructors) return;
    if (name.starts_with(".eh_frame") || name == ".gcc_except_table" || name == ".interp") return;
    if (header.sh_type == SHT_NOBITS && (header.sh_flags & SHF_TLS) != 0) return;
    const Footprint place{header.sh_addr + image_.bias, header.sh_size};
    if (is_as_it_is_) {
      return image_.sections.push_back({{place.address, {}, (header.sh_flags & SHF_WRITE) != 0, place.size},
                                        std::string(name),
                                        (header.sh_flags & SHF_EXECINSTR) != 0});
    }
    const bool is_sparse = header.sh_type == SHT_NOBITS && (header.sh_flags & (SHF_WRITE | SHF_EXECINSTR)) == SHF_WRITE;
    const Word zeros = is_sparse ? place.size : 0;
    total_bytes_ += place.size - zeros;
    if (std::max(place.size - zeros, total_bytes_) > kMaxImageBytes) {
      refuse(fmt::format("the program's code and data are too large; the limit is {} bytes", kMaxImageBytes));
    }
    if (!Footprint{0, kImageEnd}.contains(place)) {
      refuse(fmt::format("section {} lies above {:#x}; link at the default address", printable(name), kImageEnd));
    }
    // The dynamic linker writes these, and the program only reads them.
    const bool is_linkers = name.starts_with(".got") || name == ".data.rel.ro" || lists_constructors;
    const bool is_writable = (header.sh_flags & SHF_WRITE) != 0 && !is_linkers;
    Section loaded{{place.address, std::vector<std::uint8_t>(place.size - zeros), is_writable, zeros},
                   std::string(name),
                   (header.sh_flags & SHF_EXECINSTR) != 0};
    if (header.sh_type != SHT_NOBITS) {
      const Elf_Data* data = data_of(section);
      require_intact(data->d_size == place.size, "sections");
      std::copy_n(static_cast<const std::uint8_t*>(data->d_buf), place.size, loaded.bytes.begin());
    }
    if (lists_constructors) constructor_lists_.push_back(place);
    if ((header.sh_flags & SHF_TLS) != 0) thread_data_.push_back(place);
    image_.sections.push_back(std::move(loaded));
  }

  void read_symbols(Elf_Scn* section, const GElf_Shdr& header) {
    Elf_Data* data = data_of(section);
    GElf_Sym symbol;
    for (int i = 0; gelf_getsym(data, i, &symbol) != nullptr; ++i) {
      const unsigned type = GELF_ST_TYPE(symbol.st_info);
      if (symbol.st_shndx == SHN_UNDEF || type == STT_FILE || type == STT_SECTION) continue;
      std::string name = symbol_name(header.sh_link, symbol);
      if (name.empty() || name.starts_with('$') || name.starts_with(".L")) continue;
      const Address address = symbol.st_value + (type == STT_TLS ? 0 : image_.bias);
      const Section* home = image_.section_at(address);
      const auto kind = type == STT_TLS                                          ? Symbol::Kind::kThreadLocal
                        : type != STT_OBJECT && home != nullptr && home->is_code ? Symbol::Kind::kFunction
                                                                                 : Symbol::Kind::kVariable;
      if (is_as_it_is_ && kind == Symbol::Kind::kFunction &&
          is_old_version(header.sh_type, i, name_at(header.sh_link, symbol.st_name)))
        continue;
      image_.symbols.push_back({std::move(name), kind, {address, symbol.st_size}, false, type == STT_GNU_IFUNC});
    }
  }

  void check_for_main() const {
    if (image_.symbols.empty()) {
      refuse("this executable is stripped, so main cannot be found; build it with -g, and without -s or strip");
    }
    const Symbol* main = image_.find("main");
    if (main == nullptr || main->kind != Symbol::Kind::kFunction) {
      refuse("this ELF file has no function 'main'; expected an executable that defines one, and is not stripped");
    }
  }

  void write(Address address, Word value, unsigned size = 8) {
    for (Section& section : image_.sections) {
      if (!section.footprint().contains({address, size})) continue;
      spell_out(section, address + size);
      for (unsigned i = 0; i < size; ++i) section.bytes[address - section.address + i] = value >> 8 * i & 0xff;
    }
  }

  // glibc gives each symbol a version, so a C name without one comes from a library of the program's own.
  bool is_foreign(Word index) {
    return version_of(static_cast<int>(index)).value_or(VER_NDX_GLOBAL + 1) <= VER_NDX_GLOBAL;
  }

  Address import(const std::string& name, bool is_data, bool is_foreign) {
    const auto [found, is_new] = imports_.try_emplace(name);
    if (!is_new) return found->second;
    if (is_data && imported_data_ == 0) image_.sections.push_back({{kImportedData, {}, false}, "imports"});
    found->second =
        is_data ? kImportedData + kImportSize * imported_data_++ : kImportedCode + kImportSize * imports_.size();
    if (is_data) image_.sections.back().bytes.resize(kImportSize * imported_data_);
    const auto kind = is_data ? Symbol::Kind::kVariable : Symbol::Kind::kFunction;
    image_.symbols.push_back({name, kind, {found->second, kImportSize}, true, is_foreign});
    return found->second;
  }

  Word value_of_symbol(const GElf_Shdr& relocations, Word index) {
    if (index == 0) return 0;
    Elf_Scn* table = elf_getscn(elf_, relocations.sh_link);
    GElf_Shdr header;
    GElf_Sym symbol;
    require_intact(gelf_getshdr(table, &header) != nullptr &&
                       gelf_getsym(data_of(table), static_cast<int>(index), &symbol) != nullptr,
                   "dynamic symbols");
    const unsigned type = GELF_ST_TYPE(symbol.st_info);
    const std::string name = symbol_name(header.sh_link, symbol);
    if (symbol.st_shndx != SHN_UNDEF) return symbol.st_value + (type == STT_TLS ? 0 : image_.bias);
    if (type == STT_TLS) {
      refuse(fmt::format("the thread-local variable '{}' of a shared library is not supported; link with -static",
                         printable(demangle(name))));
    }
    // The linker found no library that has it.
    if (type == STT_NOTYPE && GELF_ST_BIND(symbol.st_info) == STB_WEAK) return 0;
    return import(name, type == STT_OBJECT, !name.starts_with("_Z") && is_foreign(index));
  }

  void relocate(Elf_Scn* section, const GElf_Shdr& header) {
    const RelocationTypes types = relocation_types(image_.architecture);
    Elf_Data* data = data_of(section);
    GElf_Rela entry;
    for (int i = 0; gelf_getrela(data, i, &entry) != nullptr; ++i) {
      const Word type = GELF_R_TYPE(entry.r_info);
      const Address place = entry.r_offset + image_.bias;
      if (type == 0 || type == types.copy || type == types.module) continue;
      const Word value = value_of_symbol(header, GELF_R_SYM(entry.r_info)) + static_cast<Word>(entry.r_addend);
      // An indirect function's resolver has the function's name, which is all that a model of it needs.
      if (type == types.relative || type == types.indirect) {
        write(place, value + image_.bias);
      } else if (type == types.absolute || type == types.global_data || type == types.jump_slot) {
        write(place, value);
      } else if (type == types.thread_offset) {
        write(place, value + image_.thread_local_offset);
      } else if (type == types.module_offset) {
        write(place, image_.architecture == Architecture::kRiscV ? value - kRiscVModuleBias : value);
      } else {
        refuse(fmt::format("dynamic relocations of type {} are not supported; link with -static", type));
      }
    }
  }

  // An even entry is an address. An odd one is a bitmap of the 63 words that follow.
  void relocate_packed(Elf_Scn* section) {
    const Elf_Data* data = data_of(section);
    const auto slide = [&](Address place) { write(place, image_.read(place, 8).value_or(0) + image_.bias); };
    Address next = 0;
    for (std::size_t offset = 0; offset + 8 <= data->d_size; offset += 8) {
      Word entry = 0;
      std::memcpy(&entry, static_cast<const char*>(data->d_buf) + offset, 8);
      if (entry % 2 == 0) {
        slide(entry + image_.bias);
        next = entry + image_.bias + 8;
        continue;
      }
      for (unsigned n = 1; n < 64; ++n, next += 8) {
        if ((entry & bit(n)) != 0) slide(next);
      }
    }
  }

  void read_constructors() {
    for (const Footprint list : constructor_lists_) {
      for (Address entry = list.address; entry + 8 <= list.end(); entry += 8) {
        image_.constructors.push_back(image_.read(entry, 8).value_or(0));
      }
    }
    for (const Footprint part : thread_data_) {
      require_intact(thread_locals_.contains(part), "thread-local variables");
      for (Address at = part.address; at < part.end(); ++at) {
        image_.thread_locals[at - thread_locals_.address] = static_cast<std::uint8_t>(image_.read(at, 1).value_or(0));
      }
    }
  }

  // Linkers put the C library after the program's own objects, and the start-up code pulls its first member in.
  void find_libc() {
    const Symbol* start = image_.find("__libc_start_main");
    const Section* text = start != nullptr ? image_.section_at(start->place.address) : nullptr;
    if (text != nullptr) image_.libc = {start->place.address, text->footprint().end() - start->place.address};
  }

  void start_libc() {
    find_libc();
    if (image_.libc.size == 0) return;
    // What the C library's own resolvers pick is known by its name.
    for (Symbol& symbol : image_.symbols) symbol.is_foreign &= !image_.libc.contains({symbol.place.address, 1});
    if (const Symbol* flag = image_.find("__libc_single_threaded")) write(flag->place.address, 0, 1);
  }

  Image& image_;
  Elf* elf_;
  bool is_as_it_is_ = false;
  std::optional<Elf_Data*> versions_;
  std::size_t section_names_ = 0;
  Word total_bytes_ = 0;
  Word imported_data_ = 0;
  Footprint thread_locals_;
  std::vector<Footprint> thread_data_;
  std::vector<Footprint> constructor_lists_;
  absl::flat_hash_map<std::string, Address> imports_;
};

// Of a name in Rust's scheme v0 that is only a path from a crate, as a static's is. Any other is left as it is.
std::string rust_path(const std::string& name) {
  std::string_view rest = std::string_view(name).substr(2);
  while (rest.size() > 2 && rest[0] == 'N') rest.remove_prefix(2);
  if (!rest.starts_with('C')) return name;
  rest.remove_prefix(1);
  std::string path;
  while (!rest.empty()) {
    if (rest[0] == 's') rest.remove_prefix(std::min(rest.find('_'), rest.size() - 1) + 1);
    std::size_t length = 0;
    const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), length);
    rest.remove_prefix(static_cast<std::size_t>(end - rest.data()));
    if (rest.starts_with('_')) rest.remove_prefix(1);
    if (error != std::errc() || length > rest.size()) return name;
    path.append(path.empty() ? "" : "::").append(rest.substr(0, length));
    rest.remove_prefix(length);
  }
  return path;
}

Elf* open_in_memory(std::string& contents) {
  [[maybe_unused]] static const unsigned version = elf_version(EV_CURRENT);
  return elf_memory(contents.data(), contents.size());
}

}  // namespace

Image::Image(std::string_view file) : contents(file), handle(open_in_memory(contents), elf_end) {
  Loader(*this).load();
}

Image::Image(std::string_view file, const Placer& place) : contents(file), handle(open_in_memory(contents), elf_end) {
  Loader(*this).load_as_it_is(place);
}

const Section* Image::section_at(Address address) const {
  const auto found = std::ranges::find_if(sections, [&](const Section& s) {
    return s.footprint().contains({address, 1});
  });
  return found == sections.end() ? nullptr : &*found;
}

void spell_out(Region& region, Address end) {
  const Word size = region.footprint().size;
  region.bytes.resize(std::max<Word>(region.bytes.size(), end - region.address));
  region.zeros = size - region.bytes.size();
}

std::optional<Word> Image::read(Address address, unsigned size) const {
  const Section* section = section_at(address);
  if (section == nullptr || !section->footprint().contains({address, size})) return std::nullopt;
  Word value = 0;
  for (unsigned i = 0; i < size; ++i) value |= Word{section->initial_byte(address + i)} << 8 * i;
  return value;
}

std::optional<std::string> Image::string_at(Address address) const {
  const Section* section = section_at(address);
  if (section == nullptr || section->is_writable || section->zeros != 0) return std::nullopt;
  const auto rest = std::span(section->bytes).subspan(address - section->address);
  return std::string(rest.begin(), std::ranges::find(rest, 0));
}

const Symbol* Image::find(std::string_view name) const {
  const auto found = std::ranges::find(symbols, name, &Symbol::name);
  return found == symbols.end() ? nullptr : &*found;
}

std::span<const Symbol> Image::symbols_at(Address address) const {
  return std::ranges::equal_range(symbols, address, {}, [](const Symbol& symbol) { return symbol.place.address; });
}

const Symbol* Image::symbol_around(Address address, Symbol::Kind kind) const {
  const auto found = std::ranges::find_if(symbols, [&](const Symbol& symbol) {
    return symbol.kind == kind && symbol.place.contains({address, 1});
  });
  return found == symbols.end() ? nullptr : &*found;
}

bool needs_libraries(std::string_view file) {
  try {
    return file.starts_with(ELFMAG) && !Image(file, [](Word, Word) { return kPieBase; }).interpreter.empty();
  } catch (const InputError&) {
    return false;
  }
}

std::string demangle(const std::string& name) {
  if (name.starts_with("_RN")) return rust_path(name);
  if (!name.starts_with("_Z")) return name;
  const std::unique_ptr<char, void (*)(void*)> plain(abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr),
                                                     std::free);
  if (!plain) return name;
  // Rust's older scheme ends a path with a hash.
  constexpr std::size_t kHashLetters = 19;
  const std::string_view text = plain.get();
  const bool has_hash = text.size() > kHashLetters && name.ends_with('E') && name.rfind("17h") == name.size() - 20;
  return std::string(text.substr(0, text.size() - (has_hash ? kHashLetters : 0)));
}

}  // namespace ravel::elf
