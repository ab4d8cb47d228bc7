#include "runtime/trial_threads.hpp"

#ifdef _OPENMP

#include <pthread.h>

#include <cctype>
#include <cstdlib>
#include <mutex>
#include <string_view>

namespace breakstat {
namespace {

// A number and perhaps a unit, as in "512 M". Without a valid one, 0.
std::size_t read_stack_size() {
  for (const char* name : {"OMP_STACKSIZE", "GOMP_STACKSIZE"}) {
    const char* setting = std::getenv(name);  // NOLINT(concurrency-mt-unsafe)
    if (setting == nullptr) continue;
    char* rest = nullptr;
    const std::size_t number = std::strtoull(setting, &rest, 10);
    while (std::isspace(static_cast<unsigned char>(*rest)) != 0) ++rest;
    const auto unit = static_cast<char>(std::toupper(static_cast<unsigned char>(*rest)));
    const std::size_t power = std::string_view("BKMG").find(unit == '\0' ? 'K' : unit);
    if (number > 0 && power != std::string_view::npos) return number << (10 * power);
  }
  return 0;
}

const std::size_t kStackSize = read_stack_size();  // OpenMP too reads it when it is loaded.

void* wait_at(void* gate) {
  const std::scoped_lock pass(*static_cast<std::mutex*>(gate));
  return nullptr;
}

}  // namespace

Index start_trial_threads(Index count) {
  std::vector<pthread_t> threads(count);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  if (kStackSize > 0) pthread_attr_setstacksize(&attributes, kStackSize);
  std::mutex gate;
  Index started = 0;
  gate.lock();
  while (started < count && pthread_create(&threads[started], &attributes, wait_at, &gate) == 0)
    ++started;
  gate.unlock();
  for (Index i = 0; i < started; ++i) pthread_join(threads[i], nullptr);
  pthread_attr_destroy(&attributes);
  return started;
}

}  // namespace breakstat

#endif
