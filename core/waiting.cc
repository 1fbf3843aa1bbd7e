#include "plumbline/core/waiting.h"

#include <algorithm>
#include <utility>

namespace plumbline::internal {
namespace {

const Value::Array* BlockingOperations(const Value::Object& header) {
  const auto names = header.find(kBlocks);
  return names != header.end() ? names->second.AsArray() : nullptr;
}

}  // namespace

bool HasWaitingCalls(const Value::Object& header) {
  const auto version = header.find(kVersionKey);
  return version != header.end() && version->second == kVersionWithWaiting;
}

bool MayWait(const Value::Object& header, std::string_view operation) {
  const Value::Array* names =
      HasWaitingCalls(header) ? BlockingOperations(header) : nullptr;
  return names != nullptr &&
         std::ranges::any_of(*names, [operation](const Value& name) {
           return name.AsString() == operation;
         });
}

void DeclareBlocking(std::string_view operation, Value::Object& header) {
  const Value::Array* earlier = BlockingOperations(header);
  Value::Array names = earlier != nullptr ? *earlier : Value::Array();
  names.emplace_back(operation);
  header[kBlocks] = std::move(names);
  header[kVersionKey] = kVersionWithWaiting;
}

void ForgetWaitingCalls(Value::Object& header) {
  if (!HasWaitingCalls(header)) return;
  for (const char* key : {kVersionKey, kBlocks, kWaiting}) header.erase(key);
}

}  // namespace plumbline::internal
