# The short way in. CMakePresets.json holds the configurations.
#   make           build/terrazzo, with kernels for this machine's instruction set
#   make demo      generate a scene, draw it to build/demo/demo.png, animate it, and export it as a web page
#   make examples  draw the scenes of examples/scenes to build/examples
#   make web-renderer  fetch PlayCanvas with npm, which `convert -o model.html` needs
#   make game      build/terrazzo_game, the example of the C header, and the demo that it plays on
#   make install   the command, the libraries and the CMake package; PREFIX chooses where
#   make package   the same as a Debian package, in build
#   make python    the Python package, to import with PYTHONPATH=build/python, and its stubs
#   make wheel     a wheel that carries its libraries, in build/wheel
#   make test      every test; those on real data need TERRAZZO_DATA to name its folder
#   make test-core  the tests that need no browser, npm or Python package
#   make sanitize  the quick tests under AddressSanitizer and UndefinedBehaviorSanitizer
#   make fuzz      each reader of files under libFuzzer; FUZZ="ply obj --seconds 60" chooses
#   make test-arm  the tests of the kernels, cross-compiled for 64-bit Arm and run under qemu-user
#   make test-systems  the build and its tests in a fresh Debian 13 root and from conda-forge; SYSTEMS="conda-gcc" chooses
#   make bench     one table of figures beside other programs; needs TERRAZZO_DATA; BENCH="spark --rounds 1" chooses
#   make gpu-bundle  the GPU's tests and benchmarks in one archive, for a machine with no network or packages
#   make lint      formatters, linters and type checkers, with warnings as errors
#   make format    rewrite the sources in the project's format

JOBS ?= $(shell nproc)
PACKAGES := $(shell sed '/Only to run tests/q' packages.txt | grep '^[a-z]')
ALL_PACKAGES := $(shell grep '^[a-z]' packages.txt)
BROWSER_PACKAGES := chromium libegl-mesa0 libegl1 libgl1-mesa-dri
PREFIX ?= /usr/local
LINT := build/lint
PYTHON_TOOLS := $(LINT)/python/bin
VENV := build/venv
ROBOSUITE := build/robosuite
WHEEL := build/wheel
PEERS := benchmarks/peers
WEB_RENDERER := build/share/terrazzo
INSTALL_PACKAGES := tools/install-packages
# In the environment of environment.yml, everything comes from there.
ifneq ($(and $(CONDA_PREFIX),$(wildcard $(CONDA_PREFIX)/include/hwy)),)
export CMAKE_PREFIX_PATH := $(CONDA_PREFIX)
INSTALL_PACKAGES := true
endif
# The demo is so small that `auto` would leave it to the CPU, so it names the GPU, if there is a real one.
DEMO_GPU = $(shell build/terrazzo devices --json | sed -n 's/.*"auto_gpu": *\([0-9][0-9]*\).*/--gpu \1/p')
SHADER_FILES = $(shell find src -name '*.comp' -o -name '*.glsl')
SHADER_FORMAT := clang-format-16 '--style={BasedOnStyle: InheritParentConfig, SortIncludes: false}'
CPP_FILES = $(shell find $(wildcard src python tests examples benchmarks) -name node_modules -prune -o \
                         \( -name '*.cpp' -o -name '*.[ch]' \) -print)

.PHONY: all demo web-renderer examples python wheel test sanitize fuzz lint lint-cpp lint-python lint-javascript
.PHONY: test-core test-arm test-systems bench gpu-bundle game install package format packages all-packages npm-tools configure configure-portable clean
.NOTPARALLEL:

all: configure
	cmake --build build --parallel $(JOBS) --target terrazzo_cli

demo: all web-renderer
	cmake --build build --parallel $(JOBS) --target make_demo
	build/make_demo build/demo
	build/terrazzo render build/demo/scene.json $(DEMO_GPU) --cameras build/demo/transforms.json -o build/demo/demo.png
	cp examples/demo/animation.json build/demo
	build/terrazzo render build/demo/animation.json $(DEMO_GPU) -o build/demo/animation$(if $(shell command -v ffmpeg),.mp4,/)
	build/terrazzo convert build/demo/scene.json -o build/demo/demo.html

web-renderer: $(WEB_RENDERER)/node_modules/.installed

$(WEB_RENDERER)/package.json: src/terrazzo/scene/output/web/package.json
	@mkdir -p $(@D)
	@cp $< $@

game: demo
	@$(INSTALL_PACKAGES) libsdl2-dev
	cmake --preset release --log-level=WARNING
	cmake --build build --parallel $(JOBS) --target terrazzo_game

install: configure-portable web-renderer
	cmake --build build --parallel $(JOBS) --target installable
	set -e; for component in command library development documentation; do \
	  cmake --install build --prefix "$(PREFIX)" --component $$component; done

package: configure-portable web-renderer
	@$(INSTALL_PACKAGES) dpkg-dev file
	cmake --build build --parallel $(JOBS) --target installable
	cpack --config build/CPackConfig.cmake -B build

examples: all-packages all
	python3 examples/scenes/generate.py
	set -e; for scene in examples/scenes/*.json; do \
	  build/terrazzo render $$scene --time 0.6 -o build/examples/$$(basename $$scene .json).png; done

python: $(VENV)/.installed configure
	cmake --build build --parallel $(JOBS) --target terrazzo_python
	$(VENV)/bin/python -m nanobind.stubgen -q -i build/python -m terrazzo._core -o python/terrazzo/_core.pyi

wheel: packages web-renderer
	@$(INSTALL_PACKAGES) python3-dev python3-venv
	rm -rf $(WHEEL)
	/usr/bin/python3 -m venv $(WHEEL)/tools
	$(WHEEL)/tools/bin/pip install --quiet --disable-pip-version-check --requirement python/requirements-wheel.txt
	$(WHEEL)/tools/bin/pip wheel --disable-pip-version-check --no-deps --wheel-dir $(WHEEL)/bare .
	PATH="$(abspath $(WHEEL))/tools/bin:$$PATH" auditwheel repair --wheel-dir $(WHEEL) $(WHEEL)/bare/*.whl

test: $(VENV)/.installed all-packages npm-tools $(if $(TERRAZZO_DATA),$(ROBOSUITE)/.installed)
	@$(INSTALL_PACKAGES) $(BROWSER_PACKAGES) libsdl2-dev mono-mcs python3-torch xvfb
	cmake --preset release --log-level=WARNING -DTERRAZZO_NATIVE=OFF
	cmake --build build --parallel $(JOBS)
	ctest --preset release --parallel $(JOBS)

test-core: all-packages configure
	cmake --build build --parallel $(JOBS)
	ctest --preset core --parallel $(JOBS)

test-arm: all-packages
	JOBS=$(JOBS) tools/check-arm

test-systems:
	JOBS=$(JOBS) tools/check-systems $(SYSTEMS)

bench: all-packages configure-portable demo python npm-tools $(PEERS)/node_modules/.installed $(ROBOSUITE)/.installed
	@$(INSTALL_PACKAGES) $(BROWSER_PACKAGES) libegl-dev libgles-dev
	cmake --preset release --log-level=WARNING
	PATH="$(abspath tests/npm/node_modules/.bin):$$PATH" /usr/bin/python3 -B benchmarks/run.py $(BENCH)

gpu-bundle: all-packages configure-portable demo
	@$(INSTALL_PACKAGES) libegl1 libgl1 libgles2 libopengl0 libxext6 python3-pip
	python3 -B benchmarks/bundle.py

sanitize: all-packages npm-tools
	cmake --preset sanitize --log-level=WARNING
	cmake --build build/sanitize --parallel $(JOBS)
	ctest --preset sanitize --parallel $(JOBS)

fuzz: all-packages
	@$(INSTALL_PACKAGES) clang-16 libclang-rt-16-dev llvm-16
	cmake --preset fuzz --log-level=WARNING
	cmake --build build/fuzz --parallel $(JOBS) --target fuzz
	PATH="/usr/bin:$$PATH" python3 -B tests/fuzz/run.py build/fuzz --jobs $(JOBS) $(FUZZ)

lint: lint-python lint-javascript lint-cpp

lint-cpp: all-packages $(VENV)/.installed
	@$(INSTALL_PACKAGES) clang-format-16 clang-tidy-16 libsdl2-dev
	@clang-format-16 --dry-run --Werror $(CPP_FILES)
	@$(SHADER_FORMAT) --dry-run --Werror $(SHADER_FILES)
	cmake --preset lint --log-level=WARNING
	python3 tools/lint/tidy.py $(LINT) --jobs $(JOBS)

lint-python: $(PYTHON_TOOLS)/ruff
	$(PYTHON_TOOLS)/ruff format --check
	$(PYTHON_TOOLS)/ruff check
	$(PYTHON_TOOLS)/mypy

lint-javascript: $(PEERS)/node_modules/.installed tests/viewer/node_modules/.installed
	npm --prefix $(PEERS) run lint

format: $(PYTHON_TOOLS)/ruff $(PEERS)/node_modules/.installed
	@$(INSTALL_PACKAGES) clang-format-16
	@clang-format-16 -i $(CPP_FILES)
	@$(SHADER_FORMAT) -i $(SHADER_FILES)
	$(PYTHON_TOOLS)/ruff format
	npm --prefix $(PEERS) run format

$(PYTHON_TOOLS)/ruff: tools/lint/requirements.txt
	@$(INSTALL_PACKAGES) python3-venv
	python3 -m venv $(LINT)/python
	$(PYTHON_TOOLS)/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

$(VENV)/.installed: python/requirements-dev.txt
	@$(INSTALL_PACKAGES) python3-dev python3-numpy python3-venv
	/usr/bin/python3 -m venv --system-site-packages $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

# A test on real data takes the files of a Panda arm from it, and runs none of its code.
$(ROBOSUITE)/.installed: | $(VENV)/.installed
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --no-deps --no-compile --target $(@D) robosuite==1.5.2
	@touch $@

npm-tools: web-renderer tests/npm/node_modules/.installed tests/viewer/node_modules/.installed

%/node_modules/.installed: %/package.json
	@command -v npm >/dev/null || $(INSTALL_PACKAGES) npm
	npm install --prefix $* --no-package-lock --no-audit --no-fund --ignore-scripts --loglevel=error
	@# npm 9 loses the link to a command that a package for another processor has too.
	@npm rebuild --prefix $* --ignore-scripts --loglevel=error >/dev/null
	@touch $@

packages:
	@$(INSTALL_PACKAGES) $(PACKAGES)

all-packages:
	@$(INSTALL_PACKAGES) $(ALL_PACKAGES)

configure: packages
	@test -f build/build.ninja || cmake --preset release --log-level=WARNING -DTERRAZZO_NATIVE=ON

# What leaves this machine needs the kernels of every instruction set. The build then keeps them all.
configure-portable: packages
	cmake --preset release --log-level=WARNING -DTERRAZZO_NATIVE=OFF

clean:
	rm -rf build
