"""The package in its process: NumPy's BLAS, threads, signals and forks. Also its metadata and its manual."""
import ctypes
import importlib.metadata
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from textwrap import dedent

import megcore
from megcore import _library, _structs


def run(script, **more):
    return subprocess.run([sys.executable, "-c", dedent(script)], text=True, check=True, timeout=120, **more)


def test_numpy_keeps_its_openblas_and_megcore_uses_the_packed_one():
    run("""
        import ctypes, os, re, sys, numpy as np
        def loaded():
            return set(re.findall(r"/\\S*/lib\\w*openblas[\\w.-]*$", open("/proc/self/maps").read(), re.M))

        (numpys,) = loaded()
        host = ctypes.CDLL(numpys)
        host.openblas_set_num_threads(2)
        import megcore
        a = np.random.default_rng(0).standard_normal((200, 10))
        result = megcore.sense(a, a, a[:, 0] ** 2, trace=1)
        assert result.status == "optimal" and abs(result.vectors[0, 0]) > 0.999

        packed = os.path.join(os.path.dirname(megcore.__file__), "lib/megcore/libmegcore_openblas.so")
        assert packed.startswith(sys.prefix) and megcore.info()["openblas"] == packed
        assert loaded() == {numpys, packed}
        assert host.openblas_get_num_threads() == 2 and ctypes.CDLL(packed).openblas_get_num_threads() == 1
    """)


def test_python_runs_during_a_solve_and_can_cancel_it(sensing):
    solver = megcore.Sensing(**sensing, trace=0.9)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, tol=0, time_limit=60)
        # A solve that held the GIL would reach its time limit before this thread ran again.
        while not solving.done():
            time.sleep(0.05)
            solver.cancel()
    assert solving.result().status == "cancelled"


def test_ctrl_c_stops_a_solve_and_the_solver_goes_on():
    # Unless it is stopped, the solve outlasts the time that the script is given.
    run("""
        import os, signal, threading, megcore
        signal.signal(signal.SIGINT, signal.default_int_handler)
        solver = megcore.Completion([[1, 2, 0], [3, 5, 1]], nuclear_norm=1)
        try:
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
            solver.solve(tol=0, time_limit=1000)
        except KeyboardInterrupt:
            assert solver.solve().status == "optimal"
        else:
            raise AssertionError
    """)


def test_threads_give_the_bits_of_one_after_another(sensing):
    def solve(seed):
        return megcore.sense(**sensing, trace=1, seed=seed).vectors.tobytes()

    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(solve, range(16)))
    assert together == [*map(solve, range(16))] and len(set(together)) > 1


def test_a_fork_works_after_the_import_and_is_refused_after_a_solve():
    run("""
        import multiprocessing, megcore
        def solve():
            return megcore.complete([[1, 2], [3, 4]], nuclear_norm=1).status

        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply(solve) == solve() == "optimal"
        with multiprocessing.get_context("fork").Pool(1) as pool:
            errors = []
            pool.apply_async(solve, error_callback=errors.append).wait()
            assert "'spawn' and 'forkserver'" in str(errors[0])
    """)


def test_python_may_exit_while_a_thread_is_solving(root, tmp_path, monkeypatch):
    linger = tmp_path / "linger.so"
    subprocess.run(["gcc", "-shared", "-fPIC", root / "tests/hosts/linger.c", "-o", linger], check=True)
    monkeypatch.setenv("LD_PRELOAD", str(linger))
    run("""
        import threading, time, megcore
        solver = megcore.Completion([[1, 2, 0], [3, 5, 1]], nuclear_norm=1)
        solver.solve()
        threading.Thread(target=lambda: solver.solve(tol=0, time_limit=1000), daemon=True).start()
        time.sleep(0.1)
    """)


def test_a_full_address_space_is_a_memory_error_until_there_is_room():
    run("""
        import resource, megcore
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (100 << 20), resource.RLIM_INFINITY))
        try:
            megcore.info()
        except MemoryError as error:
            assert "ulimit -v" in str(error)
        else:
            raise AssertionError
        resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
        assert megcore.complete([[1, 2], [3, 4]], nuclear_norm=1).status == "optimal"
    """)


def test_the_wheel_is_typed_and_needs_only_numpy():
    needs = [need for need in importlib.metadata.requires("megcore") if "extra ==" not in need]
    assert [re.split("[<>=]", need)[0] for need in needs] == ["numpy"]
    assert importlib.metadata.version("megcore").startswith(megcore.__version__)
    assert Path(megcore.__file__).with_name("py.typed").exists()


def test_the_structs_and_constants_are_those_of_the_header(root):
    header = root / "interop/MegCore.CApi/include/megcore.h"
    claims = []
    for name in re.findall(r"typedef struct megcore_(\w+) {", header.read_text()):
        struct = getattr(_structs, name.title().replace("_", ""))
        claims.append(f"sizeof(megcore_{name}) == {ctypes.sizeof(struct)}")
        claims += [f"offsetof(megcore_{name}, {key}) == {getattr(struct, key).offset}" for key, _ in struct._fields_]
    for kind, names in (("STATUS", _library.STATUSES), ("LOSS", _library.LOSSES), ("CENTER", _library.CENTERS)):
        claims += [f"MEGCORE_{kind}_{name.upper().replace('-', '_')} == {k}" for k, name in enumerate(names, 1)]

    source = "#include <stddef.h>\n" + "".join(f'_Static_assert({claim}, "{claim}");\n' for claim in claims)
    subprocess.run(["gcc", "-fsyntax-only", "-include", header, "-x", "c", "-"], input=source, text=True, check=True)


def test_the_manual_runs(root):
    script = "".join(re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.S))
    printed = run(script, stdout=subprocess.PIPE).stdout.splitlines()
    assert printed == re.findall(r"^ *print\(.*\)  # (.*)", script, re.M) != []
