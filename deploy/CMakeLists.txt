# What `cmake --install` installs. Each component is one Debian package.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS skerry COMPONENT client)
install(FILES package/completion.bash RENAME skerry
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT client)
install(DIRECTORY ../docs ../examples DESTINATION ${CMAKE_INSTALL_DATADIR}/skerry COMPONENT client)
install(DIRECTORY ../proto/skerry DESTINATION ${CMAKE_INSTALL_DATADIR}/skerry/proto COMPONENT client)
install(FILES slurm/fit-folder.sbatch slurm/workers.sbatch
        DESTINATION ${CMAKE_INSTALL_DATADIR}/skerry/slurm COMPONENT client)
install(DIRECTORY nginx prometheus DESTINATION ${CMAKE_INSTALL_DATADIR}/skerry COMPONENT server)
install(PROGRAMS skerry-secrets TYPE BIN COMPONENT server)

foreach(role server worker)
  install(TARGETS skerry-${role} COMPONENT ${role})
  install(FILES package/completion.bash RENAME skerry-${role}
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT ${role})
  install(FILES systemd/skerry-${role}.service DESTINATION lib/systemd/system COMPONENT ${role})
endforeach()

install(TARGETS skerry_api EXPORT Skerry LIBRARY COMPONENT library)
install(DIRECTORY ../client/api/include/ TYPE INCLUDE COMPONENT library)
install(EXPORT Skerry NAMESPACE Skerry:: FILE SkerryConfig.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/Skerry COMPONENT library)
write_basic_package_version_file(SkerryConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/SkerryConfigVersion.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/Skerry COMPONENT library)

# The man pages are made from each program's --help as it is installed, so they cannot go stale.
function(skerry_install_man_pages program component)
  set(pages ${CMAKE_CURRENT_BINARY_DIR}/man/${component})
  install(CODE "execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND
    \"${CMAKE_CURRENT_SOURCE_DIR}/package/man-pages\" \"${program}\" ${PROJECT_VERSION} \"${pages}\")"
    COMPONENT ${component})
  install(DIRECTORY ${pages}/ DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT ${component})
endfunction()
skerry_install_man_pages($<TARGET_FILE:skerry> client)
skerry_install_man_pages($<TARGET_FILE:skerry-server> server)
skerry_install_man_pages(${CMAKE_CURRENT_SOURCE_DIR}/skerry-secrets server)
skerry_install_man_pages($<TARGET_FILE:skerry-worker> worker)

include(package/debian.cmake)
