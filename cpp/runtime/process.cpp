#include "runtime/process.hpp"

#include <array>
#include <cstdio>
#include <cstring>

namespace breakstat {

bool is_forked_process() {
  constexpr unsigned kForkedWithoutExec = 0x40;  // PF_FORKNOEXEC in the flags of proc_pid_stat(5).
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen("/proc/self/stat", "r"),
                                                             std::fclose);
  std::array<char, 256> line{};
  if (!file || std::fread(line.data(), 1, line.size() - 1, file.get()) == 0) return false;
  // The flags are the seventh field after the program's name, which may hold any character.
  const char* after_name = std::strrchr(line.data(), ')');
  unsigned flags = 0;
  return after_name != nullptr &&
         // NOLINTNEXTLINE(bugprone-unchecked-string-to-number-conversion)
         std::sscanf(after_name, ") %*s %*s %*s %*s %*s %*s %u", &flags) == 1 &&
         (flags & kForkedWithoutExec) != 0;
}

}  // namespace breakstat
