// Has MinGW's GCC destroy a thread's `thread_local` objects before it frees their storage, and not after.
//
// That storage hangs on a pthread key, made at its first use. Keys are cleaned up in the order of their
// making, so the destructors hang here on one that is made as the program loads.
#include <thread>

#if defined(__MINGW32__) && !defined(__clang__) && defined(WIN_PTHREADS_H)
#include <cxxabi.h>

#include <memory>
#include <new>

namespace {

struct ThreadDestructor {
  void (*destroy)(void*);
  void* object;
  void* earlier;
};

pthread_key_t thread_destructors;

void run_thread_destructors(void* latest) {
  while (latest != nullptr) {
    const std::unique_ptr<ThreadDestructor> entry(static_cast<ThreadDestructor*>(latest));
    entry->destroy(entry->object);
    latest = entry->earlier;
  }
}

[[gnu::constructor(101)]] void make_thread_destructors() {
  pthread_key_create(&thread_destructors, run_thread_destructors);
}

}  // namespace

extern "C" int __cxxabiv1::__cxa_thread_atexit(void (*destroy)(void*), void* object,
                                               void* /*module*/) noexcept {
  auto* entry = new (std::nothrow) ThreadDestructor{destroy, object, pthread_getspecific(thread_destructors)};
  return entry != nullptr ? pthread_setspecific(thread_destructors, entry) : -1;
}
#endif
