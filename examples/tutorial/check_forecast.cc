// Explores memory orders without GoogleTest: check_forecast buggy|fixed

#include <atomic>
#include <cstdlib>
#include <iostream>
#include <optional>
#include <string_view>

#include "plumbline/stress/subject.h"

// One thread publishes a forecast, once. Others ask whether there is one yet.
template <std::memory_order kPublish, std::memory_order kAsk>
struct Forecast {
  void Publish(int value) {
    degrees.store(value, std::memory_order_relaxed);
    ready.store(true, kPublish);
  }

  std::optional<int> Ask() const {
    if (!ready.load(kAsk)) return std::nullopt;
    return degrees.load(std::memory_order_relaxed);
  }

  std::atomic<int> degrees = 0;
  std::atomic<bool> ready = false;
};

template <typename T>
int Explore() {
  plumbline::Subject<T> forecast("register");
  forecast.Op("write", [](T& f, int degrees) { f.Publish(degrees); });
  forecast.Op("read", [](T& f) { return f.Ask(); });
  forecast.Scenario({[](plumbline::Caller& me) { me.Call("write", 21); },
                     [](plumbline::Caller& me) { me.Call("read"); }});
  const plumbline::TestReport report = forecast.Run({.strategy = "exhaustive"});
  std::cout << report.text;
  return report.passed() ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char** argv) {
  using enum std::memory_order;
  const std::string_view which = argc > 1 ? argv[1] : "";
  if (which == "buggy") return Explore<Forecast<relaxed, relaxed>>();
  if (which == "fixed") return Explore<Forecast<release, acquire>>();
  std::cerr << "usage: check_forecast buggy|fixed\n";
  return EXIT_FAILURE;
}
