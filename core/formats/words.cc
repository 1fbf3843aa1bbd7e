#include "plumbline/core/formats/words.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "plumbline/core/formats/source.h"

namespace plumbline::internal {
namespace {

struct Synonyms {
  std::string_view models;
  std::string_view name;
  std::string_view words;  // Squashed.
};

constexpr std::string_view kContainers =
    "queue stack priority-queue bag producer-queue relaxed-queue";
constexpr std::string_view kSets = "set snapshot-set";
constexpr std::string_view kLocks = "mutex rwlock";

// A word stands here only if it leaves no doubt about the result. So there is
// no delete_min, since a priority queue gives its largest, and no
// increment_and_get.
constexpr auto kSynonyms = std::to_array<Synonyms>({
    {"register", "read", "r get load"},
    {"register", "write", "w set store put"},
    {"register kv", "cas",
     "compareandswap compareandset compareexchange compareexchangestrong "
     "cmpxchg"},
    {"multi-register", "txn", "transaction tx read write"},
    {"counter", "read", "get load value finalread"},
    {"counter", "inc", "incr increment"},
    {"counter", "dec", "decr decrement"},
    {"counter", "add", "incrby incrementby"},
    {"counter", "fetch_add", "faa fetchandadd getandadd"},
    {kContainers, "push", "push enqueue enq offer add put insert send produce"},
    {kContainers, "pop",
     "pop dequeue deq poll remove take get recv receive consume"},
    {kContainers, "peek", "peek"},
    {"queue stack", "push", "append pushback addlast offerlast putnowait"},
    {"queue stack", "pop", "getnowait"},
    {"stack", "pop", "popback removelast polllast"},
    {"queue", "pop", "popfront popleft removefirst pollfirst"},
    {"queue", "peek", "front head"},
    {"stack priority-queue", "peek", "top"},
    {"priority-queue", "pop", "deletemax extractmax popmax removemax"},
    {"bag", "drain", "drainasset"},
    {"deque", "push_back", "addlast offerlast append pushright"},
    {"deque", "push_front", "addfirst offerfirst appendleft pushleft"},
    {"deque", "pop_back", "removelast polllast popright"},
    {"deque", "pop_front", "removefirst pollfirst popleft"},
    {kSets, "add", "put sadd"},
    {kSets, "remove", "delete del discard srem"},
    {kSets, "contains", "has member ismember exists find lookup search"},
    {kSets, "read", "members elements readall smembers finalread"},
    {"map", "insert_or_assign", "put set assign upsert"},
    {"map", "insert", "emplace tryemplace"},
    {"map", "find", "get lookup"},
    {"map", "contains", "containskey has haskey exists"},
    {"map kv", "erase", "remove delete del"},
    {"kv", "get", "r read load lookup"},
    {"kv", "put", "w write set store"},
    {kLocks, "lock", "acquire wlock writelock"},
    {kLocks, "unlock", "release wunlock writeunlock"},
    {kLocks, "try_lock", "tryacquire"},
    {"rwlock", "lock_shared", "rlock readlock"},
    {"rwlock", "unlock_shared", "runlock readunlock"},
    {"rwlock", "try_lock_shared", "tryrlock tryreadlock"},
    {"semaphore", "acquire", "lock wait down"},
    {"semaphore", "release", "unlock signal post up"},
    {"semaphore", "try_acquire", "trylock trywait"},
    {"tas", "test_and_set", "tas"},
    {"tas", "reset", "clear"},
    {"consensus", "propose", "decide"},
});

bool IsAmongInAnyCase(std::string_view word, std::string_view list) {
  constexpr std::size_t kLongest = 16;
  word = Trim(word);
  return word.size() <= kLongest &&
         IsAmong(absl::AsciiStrToLower(ForAbseil(word)), list);
}

}  // namespace

bool IsAmong(std::string_view word, std::string_view list) {
  while (!list.empty()) {
    if (TakeWord(list) == word) return true;
  }
  return false;
}

std::string SnakeCase(std::string_view name) {
  name = Trim(name);
  if (name.starts_with(':')) name.remove_prefix(1);
  if (name.ends_with("()")) name.remove_suffix(2);
  if (name.find_last_of(".!?") + 1 == name.size() && name.size() > 1)
    name.remove_suffix(1);
  std::string snake;
  char previous = '_';
  for (const char letter : name) {
    if (absl::ascii_isupper(letter) && absl::ascii_islower(previous))
      snake += '_';
    snake += letter == '-' || letter == ' ' ? '_' : absl::ascii_tolower(letter);
    previous = letter;
  }
  return snake;
}

std::string Squashed(std::string_view name) {
  std::string squashed = SnakeCase(name);
  std::erase(squashed, '_');
  return squashed;
}

std::string_view UsualName(std::string_view model, std::string_view synonym) {
  model =
      model == "cas-register" ? "register" : model.substr(0, model.find(':'));
  const std::string word = Squashed(synonym);
  for (const Synonyms& row : kSynonyms) {
    if (IsAmong(model, row.models) && IsAmong(word, row.words)) return row.name;
  }
  return "";
}

bool IsQuery(std::string_view model, std::string_view name) {
  const std::string_view usual = UsualName(model, name);
  return IsAmong(
      Squashed(usual.empty() || usual == "txn" ? name : usual),
      "read r get load pop trypop dequeue deq poll take peek drain "
      "finalread popback popfront testandset flip trylock tryacquire");
}

std::string Renamed(const ReadOptions& options, std::string_view name) {
  for (const auto& [from, to] : options.operation_names) {
    if (from == name) return to;
  }
  for (const auto& [from, to] : options.operation_names) {
    if (Squashed(from) == Squashed(name)) return to;
  }
  return std::string(name);
}

bool IsNoValueWord(std::string_view word) {
  return IsAmongInAnyCase(
      word,
      "na n/a <na> nan nat nil <nil> (nil) null <null> (null) nullptr nullopt "
      "none <none> (none) nothing undefined undef empty <empty> (empty) void "
      "missing absent notfound not_found not-found \\n - -- \u2014");
}

std::optional<bool> TruthOf(std::string_view word) {
  if (IsAmongInAnyCase(word, "true t yes ok success succeeded done ack"))
    return true;
  if (IsAmongInAnyCase(word, "false f no fail failed failure full"))
    return false;
  return std::nullopt;
}

}  // namespace plumbline::internal
