project('tutorial', 'cpp', default_options: ['cpp_std=c++20'])

is_clang = meson.get_compiler('cpp').get_id() == 'clang'
instrument = dependency(is_clang ? 'plumbline-instrument-clang' : 'plumbline-instrument')

stack = executable('check_stack', 'check_stack.cc', dependencies: dependency('plumbline'))
forecast = executable('check_forecast', 'check_forecast.cc', dependencies: instrument)

test('fixed stack passes', stack, args: ['fixed'], is_parallel: false, timeout: 600)
test('fixed forecast passes', forecast, args: ['fixed'])
test('buggy forecast fails', forecast, args: ['buggy'], should_fail: true)
