// Notices that a mapped file has been written to, as `cp` does to a file that exists.
//
// The mapping then has no pages (SIGBUS) or other indices than were checked (SIGSEGV). While a
// Watch lives, those signals end the process with its message and status 1 if its file has changed,
// and go to their former handlers if not.
#pragma once

#include <string>

namespace cascade::watch {

struct Entry;

// Watches are made and destroyed by one thread at a time.
class Watch {
 public:
  // `descriptor` is the open file at the absolute `path`.
  Watch(int descriptor, std::string path, std::string message);
  ~Watch();
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;

  // A file that was removed, or replaced by a rename, has not changed: the mapping keeps it.
  bool HasChanged() const;

 private:
  Entry* entry_;
};

}  // namespace cascade::watch
