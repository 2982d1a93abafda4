#include "watch/watch.h"

#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <utility>
#include <vector>

namespace cascade::watch {

// Entries are used again and never freed, since a handler may be reading them.
struct Entry {
  std::atomic<bool> is_watched{false};
  struct stat status{};
  std::string path, message;
  Entry* next = nullptr;
};

namespace {

std::atomic<Entry*> entries{nullptr};
std::vector<Entry*>& unused = *new std::vector<Entry*>;
struct sigaction former_bus, former_segv;

bool IsOverwritten(const Entry& entry) {
  const struct stat& old = entry.status;
  struct stat now;
  return stat(entry.path.c_str(), &now) == 0 && now.st_dev == old.st_dev &&
         now.st_ino == old.st_ino &&
         (now.st_size != old.st_size || now.st_mtim.tv_sec != old.st_mtim.tv_sec ||
          now.st_mtim.tv_nsec != old.st_mtim.tv_nsec);
}

void OnFault(int number, siginfo_t* info, void*) {
  static std::atomic<bool> is_told{false};
  for (const Entry* entry = entries; entry; entry = entry->next) {
    if (!entry->is_watched || !IsOverwritten(*entry)) continue;
    while (is_told.exchange(true)) pause();  // another thread is ending the process
    [[maybe_unused]] const auto size =
        write(STDERR_FILENO, entry->message.data(), entry->message.size());
    _exit(1);
  }
  // A fault happens again on return. A signal that was sent does not.
  sigaction(number, number == SIGBUS ? &former_bus : &former_segv, nullptr);
  if (info->si_code <= 0) raise(number);
}

void HandleFaults() {
  struct sigaction action{};
  action.sa_sigaction = OnFault;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  sigaction(SIGBUS, &action, &former_bus);
  sigaction(SIGSEGV, &action, &former_segv);
}

}  // namespace

Watch::Watch(int descriptor, std::string path, std::string message) {
  if (!entries) HandleFaults();
  if (unused.empty()) {
    entry_ = new Entry;
    entry_->next = entries;
    entries = entry_;
  } else {
    entry_ = unused.back();
    unused.pop_back();
  }
  entry_->path = std::move(path);
  entry_->message = std::move(message);
  entry_->is_watched = fstat(descriptor, &entry_->status) == 0;
}

Watch::~Watch() {
  entry_->is_watched = false;
  unused.push_back(entry_);
}

bool Watch::HasChanged() const { return IsOverwritten(*entry_); }

}  // namespace cascade::watch
