import numba.core.caching

from timvs.kernels.compiled import compiled


def double(number):
    return 2 * number


def test_a_signature_compiles_at_once_and_fills_the_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    kernel = compiled("int64(int64)")(double)
    assert list(tmp_path.rglob("*.nbc"))
    assert kernel(21) == 42


def test_without_a_writable_folder_it_compiles_all_the_same(monkeypatch):
    def refuse(locator):
        raise PermissionError

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)
    assert compiled("int64(int64)")(double)(21) == 42
