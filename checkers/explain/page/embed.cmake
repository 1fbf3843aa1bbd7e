# Joins page.html, its style and its scripts into one C++ source, `output`.

file(READ "${CMAKE_CURRENT_LIST_DIR}/page.html" page)
file(READ "${CMAKE_CURRENT_LIST_DIR}/page.css" style)
set(script "")
foreach(name data steps lanes view callouts labels draw panel story arrows table main)
  file(READ "${CMAKE_CURRENT_LIST_DIR}/${name}.js" module)
  # The modules share one scope in the page.
  string(REGEX REPLACE "\nimport [^\n]*" "" module "${module}")
  string(REPLACE "\nexport " "\n" module "${module}")
  string(APPEND script "${module}\n")
endforeach()
string(REPLACE "{{style}}" "${style}" page "${page}")
string(REPLACE "{{script}}" "${script}" page "${page}")
file(WRITE "${output}" "#include \"plumbline/checkers/explain/page.h\"
// GCC and Clang take longer strings than the standard asks of them.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored \"-Woverlength-strings\"
std::string_view plumbline::internal::PageTemplate() {
  return R\"page(${page})page\";
}
#pragma GCC diagnostic pop
")
