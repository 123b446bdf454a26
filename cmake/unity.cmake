# With CMAKE_UNITY_BUILD, compiles the files of each folder of a target, with those of the folders in it, as one unit. Most
# of the time to compile a file goes into headers and their templates, which a unit pays for once.
function(terrazzo_unite_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${source})
    cmake_path(GET path PARENT_PATH folder)
    # The largest folders are cut further, so that no core is left waiting.
    string(REGEX REPLACE "^(src/terrazzo/(io/formats|render/(cpu|gpu)|train/gpu|[a-z]+))/.*" "\\1" folder ${folder})
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
