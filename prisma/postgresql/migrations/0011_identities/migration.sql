ALTER TABLE "Session" ADD COLUMN "firstFactor" TEXT;

CREATE TABLE "Identity" (
    "id" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "providerName" TEXT NOT NULL,
    "issuer" TEXT NOT NULL,
    "subject" TEXT NOT NULL,
    "label" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "removedAt" TIMESTAMP(3),
    CONSTRAINT "Identity_pkey" PRIMARY KEY ("id"),
    CONSTRAINT "Identity_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "Identity_userId_idx" ON "Identity"("userId");

CREATE TABLE "SsoStep" (
    "id" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "browser" TEXT NOT NULL,
    "payload" TEXT NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "SsoStep_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "SsoStep_browser_idx" ON "SsoStep"("browser");
CREATE INDEX "SsoStep_expiresAt_idx" ON "SsoStep"("expiresAt");
